package rules

import "uplens/internal/report"

// The rules of calls, gateways, the capture and the gate.
var callRules = map[Rule]Info{
	FormatMismatch: {
		ID: "call.format-mismatch", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §8.3",
		Title:  "The format on the wire is not the negotiated one",
		Fields: []string{"rtp.payload"},
	},
	OneWay: {
		ID: "call.one-way", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "RFC 3264 §6.1",
		Title: "Media flows in one direction only",
	},
	NoMedia: {
		ID: "call.no-media", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "RFC 3264",
		Title: "An answered call has no media",
	},
	WrongEndpoint: {
		ID: "call.wrong-endpoint", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 3264 §5.1",
		Title:  "Media goes to an endpoint that was not negotiated",
		Fields: []string{"udp.dstport"},
	},
	FrameDropped: {
		ID: "gateway.frame-dropped", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §8.2.1",
		Title:  "Frames enter a gateway and do not leave it",
		Fields: []string{"rtp.payload"},
	},
	FrameAltered: {
		ID: "gateway.frame-altered", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §8.2.1",
		Title:  "A gateway that does not transcode changes speech bits",
		Fields: []string{"rtp.payload"},
	},
	QualityMapping: {
		ID: "gateway.quality-mapping", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.3",
		Title:  "A gateway maps frame quality wrongly",
		Fields: []string{"iuup.fqc", "amr.toc.q"},
	},
	GatewayRateControl: {
		ID: "gateway.rate-control", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.3.1.4, §6.3.2.4, §9.2",
		Title:  "A gateway does not pass a rate limit on",
		Fields: []string{"iuup.procedure", "amr.nb.cmr", "amr.wb.cmr"},
	},
	CaptureDuplicate: {
		ID: "capture.duplicate", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title:  "The capture holds copies of packets",
		Fields: []string{"rtp.seq"},
	},
	CaptureSnapped: {
		ID: "capture.snapped", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title:  "The snap length cut payloads",
		Fields: []string{"frame.cap_len"},
	},
	CaptureTruncated: {
		ID: "capture.truncated", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title: "The file ends inside a packet",
	},
	CaptureDropped: {
		ID: "capture.dropped", Severity: report.Info, Cause: report.CauseCapture, Clause: "the capture",
		Title: "The capture lost packets",
	},
	gateLoss: {
		ID: GateLoss, Severity: report.Error, Cause: report.CauseNetwork, Clause: "config file",
		Title: "Loss is above the configured limit",
	},
	gateJitter: {
		ID: GateJitter, Severity: report.Error, Cause: report.CauseNetwork, Clause: "config file",
		Title: "Jitter is above the configured limit",
	},
	gateExpectation: {
		ID: GateExpectation, Severity: report.Error, Cause: report.CauseCapture, Clause: "config file",
		Title: "The capture lacks the streams that were expected",
	},
}
