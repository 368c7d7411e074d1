package rules

import "uplens/internal/report"

// The rules of RTP and its events.
var rtpRules = map[Rule]Info{
	SequenceGap: {
		ID: "rtp.sequence-gap", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "TS 48.103 §5.4.2.1.7",
		Title: "Packets are missing",
		Checks: "Fires on the packet after sequence numbers that are still missing 3 s later. Inconclusive where the capture itself " +
			"dropped packets at that moment. Only info when the config file sets loss_percent.",
		Heard:  "One lost frame is concealed. A run of them sounds robotic, and then mutes.",
		Usual:  "Congestion, a policer or a faulty link between the sender and the capture point; or an overloaded mirror port.",
		Fields: []string{"rtp.seq"},
	},
	SequenceJump: {
		ID: "rtp.sequence-jump", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3550 A.1",
		Title: "The numbering restarts under the same SSRC",
		Checks: "Fires when the sequence number goes back to packets that are not missing, or goes forward by more than 100 and further " +
			"than the time and the timestamps allow. The jump is not counted as loss.",
		Heard:  "A short gap while the jitter buffer starts again. Some receivers discard all that follows, and stay silent.",
		Usual:  "A gateway switched the source, as from an announcement to the call, and kept the SSRC.",
		Fields: []string{"rtp.seq"},
	},
	Duplicate: {
		ID: "rtp.duplicate", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3550 §5.1",
		Title: "A sequence number is sent again",
		Checks: "Fires when a packet comes again more than 50 ms later, or when its number is used again for other contents, which are " +
			"still decoded and judged. The repeated end of a DTMF event is exempt.",
		Heard:  "Nothing for a true repeat. With a stuck counter the receiver discards new speech, and the call is choppy or mute.",
		Usual:  "A forwarding loop, or a sender that keeps separate counters for speech and for events or control PDUs.",
		Fields: []string{"rtp.seq"},
	},
	Reordered: {
		ID: "rtp.reordered", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "RFC 3550 §5.1",
		Title: "A packet arrives after a later one",
		Checks: "Fires on a packet that arrives after one with a higher number. The other rules see the packets in the order of their " +
			"numbers.",
		Heard:  "Nothing while the jitter buffer covers the delay. Beyond that, the packet is as good as lost.",
		Usual:  "Load sharing by packet over unequal paths, a route change, or a capture merged from several queues.",
		Fields: []string{"rtp.seq"},
	},
	FramesMissing: {
		ID: "rtp.frames-missing", Severity: report.Info, Cause: report.CauseNetwork, Clause: "TS 48.103 §5.4.2.1.7",
		Title: "Speech frames were lost before this sender",
		Checks: "Fires when the timestamp skips frames between two speech frames, with no SID, NO_DATA or sequence gap between them. " +
			"Not for PCM or CSData.",
		Heard:  "Concealed frames: a brief warble, or a dropout if there are many.",
		Usual:  "Frames lost on the radio, stolen for signalling (FACCH) or cut by a handover; or loss on an earlier leg.",
		Fields: []string{"rtp.timestamp"},
	},
	TimestampStep: {
		ID: "rtp.timestamp-step", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.1.8, RFC 4867 §4.1",
		Title: "A timestamp goes back, stands still or leaves the frame grid",
		Checks: "Fires when a timestamp goes back, stands still, or advances by other than whole frames. An ONSET, a NO_DATA packet and " +
			"the stop of redundancy may share a timestamp, and a pause in PCM may have any length except on aoip. A warning under " +
			"Iu framing, whose control PDUs are exempt.",
		Heard:  "Clicks, dropped frames or a sudden change of delay, as the jitter buffer misplaces frames.",
		Usual:  "A change of source without a new SSRC, timestamps read from the system clock, or the 8 kHz step on a 16 kHz clock.",
		Fields: []string{"rtp.timestamp"},
	},
	TimestampDrift: {
		ID: "rtp.timestamp-drift", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.1.8",
		Title: "Timestamps do not follow the clock",
		Checks: "Fires when the timestamps stay more than 300 ms (the drift threshold), plus 100 ppm, from the capture's clock for a " +
			"second. A step that was already reported is not counted. Inconclusive if the stream ends within 400 ms of crossing the " +
			"threshold.",
		Heard:  "Delay that grows, or clipped talkspurts and regular gaps as the jitter buffer corrects itself.",
		Usual:  "Timestamps that count packets, and so stop in a pause; or the wrong clock rate.",
		Fields: []string{"rtp.timestamp"},
	},
	MarkerMissing: {
		ID: "rtp.marker-missing", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.1, TS 48.103 §5.4.2.1.5",
		Title: "A talkspurt starts without the marker",
		Checks: "Fires on the first speech frame after a SID, comfort noise or an ONSET, if its marker is 0. An error for AMR, AMR-WB " +
			"and RFC 5993 HR, a warning for other codecs, and not judged under Iu framing. Inconclusive when the packet before it " +
			"is lost or bad.",
		Heard:  "Usually nothing. A jitter buffer that adapts at talkspurts may clip the first syllable.",
		Usual:  "A gateway that repacks Iu frames, which have no marker, or that marks the ONSET and not the speech after it.",
		Fields: []string{"rtp.marker"},
	},
	MarkerUnexpected: {
		ID: "rtp.marker-unexpected", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.1, TS 48.103 §5.4.2.1.5",
		Title: "The marker is set where no talkspurt starts",
		Checks: "Fires on marker 1 inside a talkspurt, on a SID, or on an ONSET that no speech follows; on aoip, also after up to 25 " +
			"AMR frames lost on the radio. Severities are those of rtp.marker-missing. Not judged under Iu framing.",
		Heard:  "Usually nothing. A jitter buffer that starts again at each marker makes speech stutter.",
		Usual:  "A sender that sets the marker after every gap in the timestamps, or on every packet.",
		Fields: []string{"rtp.marker"},
	},
	SSRCChange: {
		ID: "rtp.ssrc-change", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3550 §8.2",
		Title: "A new SSRC replaces another on the same ports",
		Checks: "Fires on the first packet of an SSRC that takes over from another on the same ports within 5 s. SSRCs that run side by " +
			"side are not a change. Info if the signalling changed in the 5 s before.",
		Heard:  "A click or a short gap. A receiver that has locked on to the first SSRC stays silent.",
		Usual:  "A handover, an announcement, a transfer, or a gateway's switch to its standby board.",
		Fields: []string{"rtp.ssrc"},
	},
	PayloadType: {
		ID: "rtp.payload-type", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.2, RFC 3264 §5.1",
		Title: "The payload type is not the fixed or negotiated one",
		Checks: "On aoip, fires when the number is not the one fixed for the format. Elsewhere, fires on a number that the receiver's " +
			"signalling did not list, from 1 s after that last changed. Inconclusive on aoip for a payload in no known format.",
		Heard:  "Silence: receivers discard payload types that they do not know.",
		Usual:  "A gateway that keeps the other leg's number, or sends with the number of its own SDP and not its peer's.",
		Fields: []string{"rtp.p_type"},
	},
	Header: {
		ID: "rtp.header", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.1",
		Title:  "The header has padding, an extension or CSRCs",
		Checks: "On aoip, fires on a packet with padding, a header extension or CSRCs.",
		Heard:  "Nothing, or noise or silence from a receiver that takes the header to be 12 octets.",
		Usual:  "A general-purpose RTP stack or a conference mixer behind the A interface.",
		Fields: []string{"rtp.padding"},
	},
	Port: {
		ID: "rtp.port", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.3",
		Title:  "The RTP port is odd, or differs for sending and receiving",
		Checks: "On aoip, fires once a stream on an odd RTP port, or on a node that sends from one port and receives on another.",
		Heard:  "One-way speech where a firewall or the peer checks the source port. An odd port cannot be multiplexed.",
		Usual:  "A sending socket that is not bound to the announced port, a port range that starts on an odd number, or a NAT.",
		Fields: []string{"udp.srcport"},
	},
	PacketTime: {
		ID: "rtp.packet-time", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §4, §9, §10, TS 48.103 §5.4.2.3",
		Title: "A packet holds the wrong length of speech",
		Checks: "On aoip and nb-sip, fires on a packet that holds other than 20 ms, redundant blocks aside; PCM on nb-sip may also hold " +
			"5 ms. On any profile, fires above the maxptime of SDP. Not judged under Iu framing.",
		Heard:  "More delay, or choppy speech from a receiver that plays only the first frame.",
		Usual:  "A ptime that was set for a VoIP trunk, and carried through to this leg.",
		Fields: []string{"rtp.payload"},
	},
	Malformed: {
		ID: "rtp.malformed", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 3550 §5.1",
		Title: "The header overruns its packet",
		Checks: "Fires on a packet of a known stream that ends inside its header, CSRC list or extension, or whose padding count is 0 " +
			"or too large. A packet that the snap length cut is exempt.",
		Heard:  "The packet is discarded, like a lost one.",
		Usual:  "A relay that strips an extension or padding and leaves its bit set.",
		Fields: []string{"rtp.cc"},
	},
	DTMFNotAllowed: {
		ID: "dtmf.not-allowed", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §10.1",
		Title:  "A telephone-event is sent on the A interface",
		Checks: "On aoip, fires on each telephone-event packet.",
		Heard:  "The digit has no effect, and speech may drop out while it lasts.",
		Usual:  "A gateway that passes RFC 4733 events on from a SIP leg.",
		Fields: []string{"rtpevent.event_id"},
	},
	DTMFEvent: {
		ID: "dtmf.event", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 4733 §2.5",
		Title: "An event shrinks, moves or never ends",
		Checks: "Fires when an event's duration shrinks, its timestamp moves, or it has no end packet before the next event or 1 s of " +
			"speech. Inconclusive where its last packets may have been lost.",
		Heard:  "Digits that are doubled or missed, or a tone that hangs.",
		Usual:  "A relay that restamps every packet, or a sender that omits the end bit.",
		Fields: []string{"rtpevent.duration"},
	},
}
