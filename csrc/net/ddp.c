/* Parses DDP (the Distributed Display Protocol), and builds frames from it. */
#include "bytes.h"
#include "protocols.h"
#include "times.h"

/* Positions in a packet. */
enum { FLAGS = 0, DATA_TYPE = 2, ID = 3, OFFSET = 4, LENGTH = 8, HEADER_SIZE = 10 };
enum { TIMECODE_SIZE = 4, LARGEST_DATAGRAM = 65507 };

enum {
	VERSION_BITS = 0xc0,
	VERSION_1 = 0x40,
	TIMECODE = 0x10,
	STORAGE = 0x08,
	REPLY = 0x04,
	QUERY = 0x02,
	PUSH = 0x01,
};

enum { DEFAULT_OUTPUT = 1, ALL_OUTPUTS = 255 };

/* The parts of a data type. */
enum { CUSTOM = 0x80, SIZE_UNDEFINED = 0, SIZE_1 = 1, SIZE_8 = 3, SIZE_24 = 5, SIZE_32 = 6 };

/* Senders disagree about whether the size is that of a level or of a whole pixel. */
static bool has_8_bit_levels(enum lv_pixel pixel, uint8_t size)
{
	/* The specification's own example sends the type 1. */
	return size == SIZE_UNDEFINED || size == SIZE_8 ||
	       (pixel == LV_PIXEL_ANY && size == SIZE_1) ||
	       (pixel == LV_PIXEL_RGB && size == SIZE_24) ||
	       (pixel == LV_PIXEL_RGBW && size == SIZE_32);
}

static bool suits(uint8_t data_type, enum lv_pixel target)
{
	enum lv_pixel pixel = data_type >> 3 & 7;

	return target == LV_PIXEL_ANY ||
	       (!(data_type & CUSTOM) && (pixel == LV_PIXEL_ANY || pixel == target) &&
		has_8_bit_levels(pixel, data_type & 7));
}

static void show_pending(struct lv_receiver *receiver)
{
	struct lv_ddp *ddp = receiver->state;

	if (ddp->is_pending)
		lv_receiver_show(receiver);
	ddp->is_pending = false;
}

/* Returns whether any of the levels were for this frame. */
static bool take_levels(struct lv_receiver *receiver, const struct lv_packet *packet,
			const uint8_t *levels, uint16_t count, int64_t now_ns)
{
	struct lv_ddp *ddp = receiver->state;
	uint32_t offset = big32(packet->bytes + OFFSET);
	int64_t start = (int64_t)offset - ddp->offset, end = start + count;

	if (end <= 0 || start >= receiver->frame_size) {
		lv_receiver_drop(receiver, packet, LV_OUTSIDE_FRAME, offset);
		return false;
	}

	/* A sender that never pushes starts each frame at the first LED, or ends it at the last. */
	bool pushes = now_ns < ddp->pushes_until_ns;

	if (!pushes && start <= 0)
		show_pending(receiver);
	lv_rhythm_note_packet(&receiver->rhythm, start < 0 ? 0 : start,
			      (receiver->frame_size + count - 1) / count, now_ns);
	lv_receiver_put(receiver, start, levels, count);
	ddp->is_pending = true;
	if (!pushes && end >= receiver->frame_size)
		show_pending(receiver);
	return true;
}

static const char *take_write(struct lv_receiver *receiver, const struct lv_packet *packet,
			      int64_t now_ns)
{
	struct lv_ddp *ddp = receiver->state;
	const uint8_t *bytes = packet->bytes;
	size_t header_size = HEADER_SIZE + (bytes[FLAGS] & TIMECODE ? TIMECODE_SIZE : 0);
	uint16_t count = big16(bytes + LENGTH);

	if (packet->size < header_size + count)
		return "it is shorter than its header says";
	if (count && !suits(bytes[DATA_TYPE], ddp->pixel)) {
		lv_receiver_drop(receiver, packet, LV_OTHER_DATA_TYPE, bytes[DATA_TYPE]);
		return NULL;
	}
	if (count && take_levels(receiver, packet, bytes + header_size, count, now_ns))
		ddp->is_heard = true;
	if (!ddp->is_heard)
		return NULL;
	ddp->heard_ns = now_ns;
	if (bytes[FLAGS] & PUSH) {
		ddp->pushes_until_ns = now_ns + DATA_LOSS_NS;
		show_pending(receiver);
	}
	return NULL;
}

static const char *take(struct lv_receiver *receiver, const struct lv_packet *packet,
			int64_t now_ns)
{
	if (packet->size < HEADER_SIZE || (packet->bytes[FLAGS] & VERSION_BITS) != VERSION_1)
		return "it is no packet of DDP version 1";

	uint8_t kind = packet->bytes[FLAGS] & (STORAGE | REPLY | QUERY), id = packet->bytes[ID];

	if (kind == QUERY)
		lv_receiver_note_query(receiver, packet, id, id);
	/* Some senders leave the ID 0. */
	if (kind || (id && id != DEFAULT_OUTPUT && id != ALL_OUTPUTS))
		return NULL;
	return take_write(receiver, packet, now_ns);
}

/* When to show levels for which no push has come. */
static int64_t pending_due_ns(const struct lv_receiver *receiver)
{
	const struct lv_ddp *ddp = receiver->state;
	int64_t due_ns = lv_rhythm_due_ns(&receiver->rhythm);

	if (!ddp->is_pending)
		return NEVER_NS;
	return due_ns > ddp->pushes_until_ns ? due_ns : ddp->pushes_until_ns;
}

static int64_t tick(struct lv_receiver *receiver, int64_t now_ns)
{
	struct lv_ddp *ddp = receiver->state;

	if (now_ns >= pending_due_ns(receiver))
		show_pending(receiver);
	if (ddp->is_heard && now_ns - ddp->heard_ns >= DATA_LOSS_NS) {
		ddp->is_heard = false;
		lv_receiver_lose_sources(receiver);
	}
	return sooner(pending_due_ns(receiver),
		      ddp->is_heard ? ddp->heard_ns + DATA_LOSS_NS : NEVER_NS);
}

static const struct lv_protocol PROTOCOL = { LARGEST_DATAGRAM, take, tick };
const struct lv_protocol *const lv_protocol_ddp = &PROTOCOL;
