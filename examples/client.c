/* Shows a frame, a stream and a clip on one chip, through GLib. docs/dbus.md says how to build it.
 *
 *   client system|session /io/lvsvc1/chips/NAME
 */
#define _GNU_SOURCE
#include <errno.h>
#include <gio/gunixfdlist.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "lvsvc.h"

static GError *error;

static void require(gboolean done, const char *step)
{
	if (!done) {
		fprintf(stderr, "%s: %s\n", step, error ? error->message : g_strerror(errno));
		exit(1);
	}
}

static void wait_for_enter(const char *step)
{
	printf("%s; press Enter\n", step);
	fflush(stdout);
	getchar();
}

static void print_frame(LvsvcOutput *output)
{
	g_autoptr(GVariant) frame = NULL;
	gsize size;

	require(lvsvc_output_call_get_frame_sync(output, &frame, NULL, &error), "GetFrame");
	const guint8 *levels = g_variant_get_fixed_array(frame, &size, 1);
	for (gsize i = 0; i < size; i++)
		printf("%u%c", levels[i], i + 1 < size ? ' ' : '\n');
}

/* Lights one level in three. */
static void draw(guint8 *levels, gsize size, gsize colour)
{
	for (gsize i = 0; i < size; i++)
		levels[i] = i % 3 == colour ? 200 : 0;
}

static void set_frame(LvsvcOutput *output, const guint8 *levels, gsize size)
{
	GVariant *frame = g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, levels, size, 1);
	GVariant *options = g_variant_new_parsed("@a{sv} {}");

	require(lvsvc_output_call_set_frame_sync(output, frame, options, NULL, &error), "SetFrame");
}

static int open_stream(LvsvcOutput *output)
{
	g_autoptr(GVariant) index = NULL;
	g_autoptr(GUnixFDList) received = NULL;
	GVariant *options = g_variant_new_parsed("{'layer': <'live'>}");

	require(lvsvc_output_call_open_stream_sync(output, options, NULL, &index, &received, NULL,
						   &error),
		"OpenStream");
	int stream = g_unix_fd_list_get(received, g_variant_get_handle(index), &error);
	require(stream >= 0, "the stream's descriptor");
	return stream;
}

static void loop_clip(LvsvcOutput *output, const guint8 *frames, gsize size)
{
	int file = memfd_create("clip", MFD_CLOEXEC);
	require(file >= 0 && write(file, frames, size) == (ssize_t)size, "the clip's file");
	g_autoptr(GUnixFDList) sent = g_unix_fd_list_new_from_array(&file, 1);
	GVariant *durations_us = g_variant_new_parsed("@au [40000]");
	GVariant *options = g_variant_new_parsed("{'loop': <true>}");

	require(lvsvc_output_call_play_clip_sync(output, g_variant_new_handle(0), durations_us,
						 options, sent, NULL, NULL, &error),
		"PlayClip");
}

int main(int argc, char **argv)
{
	if (argc != 3 || !g_variant_is_object_path(argv[2])) {
		fprintf(stderr, "usage: %s system|session /io/lvsvc1/chips/NAME\n", argv[0]);
		return 2;
	}
	GBusType bus = g_str_equal(argv[1], "session") ? G_BUS_TYPE_SESSION : G_BUS_TYPE_SYSTEM;
	g_autoptr(LvsvcOutput) output = lvsvc_output_proxy_new_for_bus_sync(
		bus, G_DBUS_PROXY_FLAGS_NONE, "io.lvsvc1", argv[2], NULL, &error);
	require(output != NULL, "D-Bus");
	gsize size = lvsvc_output_get_frame_size(output);
	g_autofree guint8 *levels = g_malloc(size);

	draw(levels, size, 0);
	set_frame(output, levels, size);
	print_frame(output);
	wait_for_enter("The frame is set");

	int stream = open_stream(output);
	draw(levels, size, 1);
	require(send(stream, levels, size, MSG_NOSIGNAL) == (ssize_t)size, "the stream");
	wait_for_enter("The stream covers it");
	close(stream);

	draw(levels, size, 2);
	loop_clip(output, levels, size);
	puts("The clip plays on");
	return 0;
}
