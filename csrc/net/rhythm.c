#include "rhythm.h"

#include "times.h"

#define SHORTEST_WAIT_NS (3 * MS_NS)
#define LONGEST_WAIT_NS (100 * MS_NS)
/* Packets that are closer than this were sent in one go. */
#define BURST_NS MS_NS
/* A pause this long lies between two frames, unless the sender spreads out each frame. */
#define FRAME_GAP_NS (8 * MS_NS)
/* Such a sender takes at most this long for a frame. */
#define LONGEST_SPREAD_NS (45 * MS_NS)

/* A sender that skips packets can look like one that spreads them out, but not for long. */
enum { CONVINCING_STEPS = 8 };

bool lv_rhythm_starts_frame(const struct lv_rhythm *rhythm, uint32_t position, int64_t now_ns)
{
	return position < rhythm->last_position && now_ns - rhythm->last_ns >= FRAME_GAP_NS;
}

static void note_step_forward(struct lv_rhythm *rhythm, int64_t pause_ns, uint32_t parts)
{
	if (pause_ns < BURST_NS || pause_ns >= LONGEST_SPREAD_NS / parts)
		rhythm->even_steps = 0;
	else if (rhythm->even_steps < CONVINCING_STEPS)
		rhythm->even_steps++;

	bool is_within_frame = pause_ns < FRAME_GAP_NS || rhythm->even_steps == CONVINCING_STEPS;

	if (is_within_frame && pause_ns > rhythm->pause_ns)
		rhythm->pause_ns = pause_ns;
}

void lv_rhythm_note_packet(struct lv_rhythm *rhythm, uint32_t position, uint32_t parts,
			   int64_t now_ns)
{
	if (position > rhythm->last_position)
		note_step_forward(rhythm, now_ns - rhythm->last_ns, parts);
	else if (position == rhythm->last_position)
		rhythm->even_steps = 0;
	rhythm->last_position = position;
	rhythm->last_ns = now_ns;
}

void lv_rhythm_note_frame(struct lv_rhythm *rhythm)
{
	rhythm->is_known = true;
	rhythm->pause_ns -= rhythm->pause_ns / 8;
}

void lv_rhythm_be_patient(struct lv_rhythm *rhythm, int64_t now_ns)
{
	rhythm->is_known = false;
	rhythm->last_ns = now_ns;
}

int64_t lv_rhythm_due_ns(const struct lv_rhythm *rhythm)
{
	return rhythm->last_ns +
	       (rhythm->is_known ? SHORTEST_WAIT_NS + 2 * rhythm->pause_ns : LONGEST_WAIT_NS);
}
