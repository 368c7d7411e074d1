package rules

import "uplens/internal/report"

// The rules of calls, gateways, the capture and the gate.
var callRules = map[Rule]Info{
	FormatMismatch: {
		ID: "call.format-mismatch", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §8.3",
		Title: "The format on the wire is not the negotiated one",
		Checks: "Fires when a payload type carries another format or packing than signalling gave it, from 1 s after that last changed. " +
			"The stream is decoded as what it is. Inconclusive for a payload in no known format, which may be encrypted.",
		Heard:  "Silence or loud noise.",
		Usual:  "One side ignores octet-align, or takes its absence to mean octet-aligned.",
		Fields: []string{"rtp.payload"},
	},
	OneWay: {
		ID: "call.one-way", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "RFC 3264 §6.1",
		Title: "Media flows in one direction only",
		Checks: "In an answered call that agreed on both directions, fires when one flows and the other is silent for 5 s; for 30 s if " +
			"its sender suppresses silence. At the end of a stream 2.5 s is enough, or 1 s if nothing ever came back. The finding " +
			"names the silent side and the likely cause.",
		Heard: "One party hears nothing.",
		Usual: "A NAT, a firewall or a missing route; a termination left in a one-way mode; or a capture of one direction only.",
	},
	NoMedia: {
		ID: "call.no-media", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "RFC 3264",
		Title: "An answered call has no media",
		Checks: "Fires on an answered call that agreed on both directions and has no media for 2 s or more, if the capture holds other " +
			"media.",
		Heard: "Neither party hears anything.",
		Usual: "Addresses in the signalling that cannot be reached, or media that takes a path which is not captured.",
	},
	WrongEndpoint: {
		ID: "call.wrong-endpoint", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3264 §5.1",
		Title: "Media goes to an endpoint that was not negotiated",
		Checks: "Fires on media sent to another address or port than signalling gave, from 1 s after that last changed. Info where the " +
			"peer's media comes from there, as behind a NAT.",
		Heard:  "One-way speech, often after a handover or a transfer.",
		Usual:  "A sender that missed a change of address, or has locked on to an earlier source.",
		Fields: []string{"udp.dstport"},
	},
	FrameDropped: {
		ID: "gateway.frame-dropped", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §8.2.1",
		Title: "Frames enter a gateway and do not leave it",
		Checks: "Fires on a good speech or SID frame that enters a gateway and does not leave it. Frames that came out of order, or " +
			"during a hold, are exempt. Inconclusive where the outgoing leg lost packets or carried an event.",
		Heard:  "Concealed frames, or dead pauses if it is the SIDs that are dropped.",
		Usual:  "A mode or a SID that has no RFCI on the other leg, a jitter buffer that overflows, or overload.",
		Fields: []string{"rtp.payload"},
	},
	FrameAltered: {
		ID: "gateway.frame-altered", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §8.2.1",
		Title: "A gateway that does not transcode changes speech bits",
		Checks: "Fires on a good speech or SID frame that leaves a relaying gateway with other bits. Inconclusive for a run of more " +
			"than 25 frames of the gateway's own, such as an announcement, or where both legs lost packets.",
		Heard:  "Anything from nothing to harsh noise, by the bits that were changed.",
		Usual:  "A fault in repacking: a shift by some bits, a wrong bit order, or a last octet that is cut.",
		Fields: []string{"rtp.payload"},
	},
	QualityMapping: {
		ID: "gateway.quality-mapping", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.3",
		Title: "A gateway maps frame quality wrongly",
		Checks: "Fires when a relayed frame's quality is not carried over: Q = 0 becomes FQC 1; FQC 1 becomes NO_DATA; FQC 2 becomes Q " +
			"= 0; and good stays good. Between legs with the same framing the mark must stay, or a bad frame become NO_DATA.",
		Heard:  "Bursts of noise where bad frames are played, or gaps where good ones are concealed.",
		Usual:  "A gateway that marks every frame good, or copies the bit although Q and FQC have opposite senses.",
		Fields: []string{"iuup.fqc", "amr.toc.q"},
	},
	GatewayRateControl: {
		ID: "gateway.rate-control", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.3.1.4, §6.3.2.4, §9.2",
		Title: "A gateway does not pass a rate limit on",
		Checks: "Between Iu framing and RFC 4867, fires when a lower limit, by Rate Control or by CMR, is not passed on within the " +
			"reaction threshold (500 ms) plus 200 ms. Inconclusive where the packet that would carry it may be missing.",
		Heard:  "Speech that breaks up on a poor radio link, since the far encoder keeps its rate.",
		Usual:  "A gateway that answers Rate Control itself, and sends a fixed CMR.",
		Fields: []string{"iuup.procedure", "amr.nb.cmr", "amr.wb.cmr"},
	},
	CaptureDuplicate: {
		ID: "capture.duplicate", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title:  "The capture holds copies of packets",
		Checks: "Fires when the same RTP packet is recorded again within 50 ms. The copy is counted, and not judged.",
		Heard:  "Nothing.",
		Usual:  "A mirror port that copies both ingress and egress, a capture on all interfaces, or both sides of a tunnel.",
		Fields: []string{"rtp.seq"},
	},
	CaptureSnapped: {
		ID: "capture.snapped", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title:  "The snap length cut payloads",
		Checks: "Fires when the snap length cut an RTP payload. The rules that need the missing octets are inconclusive.",
		Heard:  "Nothing in the call. Extracted audio lacks these frames.",
		Usual:  "A capture of headers only, or a mirror session that truncates.",
		Fields: []string{"frame.cap_len"},
	},
	CaptureTruncated: {
		ID: "capture.truncated", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title:  "The file ends inside a packet",
		Checks: "Fires when the file ends inside a packet, or is damaged from some point on. All that comes before is analysed.",
		Heard:  "Nothing.",
		Usual:  "The file was copied while it was being written, the capturing tool was killed, or the disk was full.",
	},
	CaptureDropped: {
		ID: "capture.dropped", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title: "The capture lost packets",
		Checks: "Fires when the kernel or the capturing tool reports drops, or when most streams, from at least 4 flows, miss the same " +
			"20 ms. Sequence gaps at those moments are inconclusive.",
		Heard: "Nothing, unless the common gap was a real outage of the link.",
		Usual: "A capture buffer that is too small, a slow disk or an overloaded mirror port.",
	},
	gateLoss: {
		ID: GateLoss, Severity: report.Error, Cause: report.CauseNetwork, Clause: "config file",
		Title: "Loss is above the configured limit",
		Checks: "Fires on a stream that lost a larger share of its packets than loss_percent in the config file. Without that key it is " +
			"not judged.",
		Heard: "Concealment is heard from about 1% of loss, and sooner if the loss comes in bursts.",
		Usual: "Congestion, a policer or a faulty link between the sender and the capture point.",
	},
	gateJitter: {
		ID: GateJitter, Severity: report.Error, Cause: report.CauseNetwork, Clause: "config file",
		Title: "Jitter is above the configured limit",
		Checks: "Fires on a stream whose RFC 3550 jitter estimate ever exceeds jitter in the config file. Without that key it is not " +
			"judged.",
		Heard: "More delay as the jitter buffer grows, and gaps when packets come too late for it.",
		Usual: "Voice that shares a queue with bulk traffic, an overloaded sender, or coarse timestamps in the capture.",
	},
	gateExpectation: {
		ID: GateExpectation, Severity: report.Error, Cause: report.CauseCapture, Clause: "config file",
		Title:  "The capture lacks the streams that were expected",
		Checks: "Fires when the number of streams that fit an entry of expect in the config file is outside that entry's bounds.",
		Heard:  "Nothing in itself.",
		Usual:  "The test call failed or fell back to another codec, or the capture was taken on the wrong link.",
	},
}
