package rules

import "uplens/internal/report"

// The rules of RTP and its events.
var rtpRules = map[Rule]Info{
	SequenceGap: {
		ID: "rtp.sequence-gap", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "TS 48.103 §5.4.2.1.7",
		Title:  "Packets are missing",
		Fields: []string{"rtp.seq"},
	},
	SequenceJump: {
		ID: "rtp.sequence-jump", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3550 A.1",
		Title:  "The numbering restarts under the same SSRC",
		Fields: []string{"rtp.seq"},
	},
	Duplicate: {
		ID: "rtp.duplicate", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3550 §5.1",
		Title:  "A sequence number is sent again",
		Fields: []string{"rtp.seq"},
	},
	Reordered: {
		ID: "rtp.reordered", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "RFC 3550 §5.1",
		Title:  "A packet arrives after a later one",
		Fields: []string{"rtp.seq"},
	},
	FramesMissing: {
		ID: "rtp.frames-missing", Severity: report.Info, Cause: report.CauseNetwork, Clause: "TS 48.103 §5.4.2.1.7",
		Title:  "Speech frames were lost before this sender",
		Fields: []string{"rtp.timestamp"},
	},
	TimestampStep: {
		ID: "rtp.timestamp-step", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.1.8, RFC 4867 §4.1",
		Title:  "A timestamp goes back, stands still or leaves the frame grid",
		Fields: []string{"rtp.timestamp"},
	},
	TimestampDrift: {
		ID: "rtp.timestamp-drift", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.1.8",
		Title:  "Timestamps do not follow the clock",
		Fields: []string{"rtp.timestamp"},
	},
	MarkerMissing: {
		ID: "rtp.marker-missing", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.1, TS 48.103 §5.4.2.1.5",
		Title:  "A talkspurt starts without the marker",
		Fields: []string{"rtp.marker"},
	},
	MarkerUnexpected: {
		ID: "rtp.marker-unexpected", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.1, TS 48.103 §5.4.2.1.5",
		Title:  "The marker is set where no talkspurt starts",
		Fields: []string{"rtp.marker"},
	},
	SSRCChange: {
		ID: "rtp.ssrc-change", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3550 §8.2",
		Title:  "A new SSRC replaces another on the same ports",
		Fields: []string{"rtp.ssrc"},
	},
	PayloadType: {
		ID: "rtp.payload-type", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.2, RFC 3264 §5.1",
		Title:  "The payload type is not the fixed or negotiated one",
		Fields: []string{"rtp.p_type"},
	},
	Header: {
		ID: "rtp.header", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.4.2.1",
		Title:  "The header has padding, an extension or CSRCs",
		Fields: []string{"rtp.padding"},
	},
	Port: {
		ID: "rtp.port", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.3",
		Title:  "The RTP port is odd, or differs for sending and receiving",
		Fields: []string{"udp.srcport"},
	},
	PacketTime: {
		ID: "rtp.packet-time", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §4, §9, §10",
		Title:  "A packet holds the wrong length of speech",
		Fields: []string{"rtp.payload"},
	},
	Malformed: {
		ID: "rtp.malformed", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 3550 §5.1",
		Title:  "The header overruns its packet",
		Fields: []string{"rtp.cc"},
	},
	DTMFNotAllowed: {
		ID: "dtmf.not-allowed", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §10.1",
		Title:  "A telephone-event is sent on the A interface",
		Fields: []string{"rtpevent.event_id"},
	},
	DTMFEvent: {
		ID: "dtmf.event", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 4733 §2.5",
		Title:  "An event shrinks, moves or never ends",
		Fields: []string{"rtpevent.duration"},
	},
}
