package rules

import "uplens/internal/report"

// The rules of AMR and AMR-WB.
var amrRules = map[Rule]Info{
	ModeJump: {
		ID: "amr.mode-jump", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §7, §9.2, §9.3",
		Title:  "A mode change skips a mode of the active set",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	ModePeriod: {
		ID: "amr.mode-period", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, RFC 4867 §8.1",
		Title:  "The mode changes on an odd frame",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	ModeSet: {
		ID: "amr.mode-set", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §8.1",
		Title:  "A speech frame is outside the negotiated set",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	InitialMode: {
		ID: "amr.initial-mode", Severity: report.Info, Cause: report.CauseSender, Clause: "TS 26.102 §9.1.3",
		Title:  "The first mode is not the one that the set implies",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	SIDCadence: {
		ID: "amr.sid-cadence", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §8.1.3, §9.1.2, §10.1.2",
		Title:  "SIDs are off their pattern",
		Fields: []string{"amr.sid.sti", "amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	CMRInvalid: {
		ID: "amr.cmr-invalid", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.3.1",
		Title:  "The CMR is no mode of the negotiated set",
		Fields: []string{"amr.nb.cmr", "amr.wb.cmr"},
	},
	CMRIgnored: {
		ID: "amr.cmr-ignored", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §9.2",
		Title:  "Speech stays above the requested mode",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	AMRLength: {
		ID: "amr.length", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.3, §4.4",
		Title:  "The payload's length contradicts its table of contents",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	FrameType: {
		ID: "amr.frame-type", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.3.2",
		Title:  "A frame type is reserved",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	AMRPadding: {
		ID: "amr.padding", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 4867 §4.3.4, §4.4",
		Title:  "Padding or reserved bits are not zero",
		Fields: []string{"rtp.payload"},
	},
	OctetAligned: {
		ID: "amr.octet-aligned", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §10.2",
		Title:  "The packing is octet-aligned where it must be bandwidth-efficient",
		Fields: []string{"rtp.payload"},
	},
	AMRNoData: {
		ID: "amr.no-data", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §10.2",
		Title:  "A NO_DATA packet is sent without need",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	BadFrame: {
		ID: "amr.bad-frame", Severity: report.Info, Cause: report.CauseNetwork, Clause: "TS 26.102 §6.3",
		Title:  "A frame is marked bad",
		Fields: []string{"amr.toc.q", "iuup.fqc"},
	},
	AMRCRC: {
		ID: "amr.crc", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.4.2.1",
		Title:  "A frame's CRC is wrong",
		Fields: []string{"rtp.payload"},
	},
	Interleaving: {
		ID: "amr.interleaving", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.4.1",
		Title:  "The interleaving index is above the interleaving length",
		Fields: []string{"rtp.payload"},
	},
	RTCPRateControl: {
		ID: "amr.rtcp-rate-control", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §10.2",
		Title:  "RTCP is used for rate control",
		Fields: []string{"rtcp.pt"},
	},
}
