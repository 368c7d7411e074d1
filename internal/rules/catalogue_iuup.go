package rules

import "uplens/internal/report"

// The rules of Iu UP and Nb UP.
var iuupRules = map[Rule]Info{
	HeaderCRC: {
		ID: "iuup.header-crc", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.6.3.8",
		Title:  "The header CRC is wrong",
		Fields: []string{"iuup.header_crc"},
	},
	PayloadCRC: {
		ID: "iuup.payload-crc", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.6.3.9",
		Title:  "The payload CRC is wrong",
		Fields: []string{"iuup.payload_crc"},
	},
	IuMalformed: {
		ID: "iuup.malformed", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.6",
		Title:  "A PDU is cut short, or its type or procedure is reserved",
		Fields: []string{"iuup.pdu_type"},
	},
	PDUType: {
		ID: "iuup.pdu-type", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.1.1, §8.1",
		Title:  "Speech is sent in PDU type 1",
		Fields: []string{"iuup.pdu_type"},
	},
	RFCIUnknown: {
		ID: "iuup.rfci-unknown", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.2",
		Title:  "The Initialisation did not define the RFCI",
		Fields: []string{"iuup.rfci"},
	},
	PayloadLength: {
		ID: "iuup.payload-length", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.2",
		Title:  "The payload's length contradicts its RFCI",
		Fields: []string{"iuup.payload_data", "iuup.rfci"},
	},
	RFCISize: {
		ID: "iuup.rfci-size", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.2, TS 26.202 §6.2",
		Title:  "An RFCI's size is no frame of the codec",
		Fields: []string{"iuup.subflows"},
	},
	NoSIDRFCI: {
		ID: "iuup.no-sid-rfci", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §5",
		Title:  "An AMR RFCI set has no SID",
		Fields: []string{"iuup.subflows"},
	},
	FrameNumber: {
		ID: "iuup.frame-number", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 25.415 §6.6.3.3",
		Title:  "The frame number follows neither the PDU count nor the clock",
		Fields: []string{"iuup.framenum"},
	},
	FQC: {
		ID: "iuup.fqc", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.3.2.1, §8.2",
		Title:  "The frame quality classification is not allowed",
		Fields: []string{"iuup.fqc"},
	},
	InitUnanswered: {
		ID: "iuup.init-unanswered", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.2",
		Title:  "An Initialisation gets no answer",
		Fields: []string{"iuup.procedure"},
	},
	DataBeforeInit: {
		ID: "iuup.data-before-init", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.2",
		Title:  "Data is sent before the Initialisation is acknowledged",
		Fields: []string{"iuup.pdu_type"},
	},
	NACK: {
		ID: "iuup.nack", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "TS 25.415 §6.6.3",
		Title:  "A NACK or an Error Event is sent",
		Fields: []string{"iuup.error_cause", "iuup.errorevt_cause"},
	},
	RateControlUnanswered: {
		ID: "iuup.rate-control-unanswered", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.3",
		Title:  "A Rate Control gets no answer",
		Fields: []string{"iuup.procedure"},
	},
	RateControlIgnored: {
		ID: "iuup.rate-control-ignored", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §6.3.2.4",
		Title:  "A barred RFCI is still sent",
		Fields: []string{"iuup.rfci"},
	},
	TimeAlignment: {
		ID: "iuup.time-alignment", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §6.1.2, §8.1.2",
		Title:  "Time Alignment is accepted on a transcoder-free call",
		Fields: []string{"iuup.ack"},
	},
}
