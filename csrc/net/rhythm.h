/* Learns how a sender spaces the packets of a frame, and so how long to wait for a missing one. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct lv_rhythm {
	bool is_known;
	uint32_t last_position;
	int64_t last_ns;
	int64_t pause_ns; /* the longest within a frame, lately */
	uint32_t even_steps; /* pauses in a row that suit a sender who spreads out each frame */
};

/* Tells whether a packet for this position in the frame has the look of a new frame's first. */
bool lv_rhythm_starts_frame(const struct lv_rhythm *rhythm, uint32_t position, int64_t now_ns);

/* `parts` is the number of packets in a whole frame. */
void lv_rhythm_note_packet(struct lv_rhythm *rhythm, uint32_t position, uint32_t parts,
			   int64_t now_ns);
void lv_rhythm_note_frame(struct lv_rhythm *rhythm);

/* Waits as patiently as for a new sender's first frame, from now on. */
void lv_rhythm_be_patient(struct lv_rhythm *rhythm, int64_t now_ns);

/* When to stop waiting for the rest of the frame. */
int64_t lv_rhythm_due_ns(const struct lv_rhythm *rhythm);
