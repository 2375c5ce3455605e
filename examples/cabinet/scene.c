/* Starts each scene that is named, through GLib. docs/cabinet.md says how to build it. */
#include <gio/gio.h>

static gboolean start_scene(GDBusConnection *bus, const char *name, GError **error)
{
	GVariant *arguments = g_variant_new("(sa{sv})", name, NULL);
	g_autoptr(GVariant) reply = g_dbus_connection_call_sync(
		bus, "io.lvsvc1", "/io/lvsvc1", "io.lvsvc1.Manager", "StartScene", arguments, NULL,
		G_DBUS_CALL_FLAGS_NONE, -1, NULL, error);

	return reply != NULL;
}

int main(int argc, char **argv)
{
	g_autoptr(GError) error = NULL;
	g_autoptr(GDBusConnection) bus = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, &error);

	for (int i = 1; i < argc && !error; i++)
		start_scene(bus, argv[i], &error);
	if (error)
		g_printerr("%s\n", error->message);
	return error != NULL;
}
