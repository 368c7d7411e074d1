package rules

import "uplens/internal/report"

// The rules of GSM FR, EFR, HR and PCM.
var gsmRules = map[Rule]Info{
	GSMLength: {
		ID: "gsm.length", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 3551 §4.5.8, §4.5.9, RFC 5993 §5.2",
		Title:  "The payload is not whole frames",
		Fields: []string{"rtp.payload"},
	},
	Signature: {
		ID: "gsm.signature", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 3551 §4.5.8, §4.5.9, TS 26.102 §8.2.4",
		Title:  "A frame's signature is wrong",
		Fields: []string{"gsm.signature"},
	},
	HRFormat: {
		ID: "gsm.hr-format", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.6, §10.6",
		Title:  "HR is sent without its table of contents",
		Fields: []string{"rtp.payload"},
	},
	HRToC: {
		ID: "gsm.hr-toc", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 5993 §5.2",
		Title:  "An HR table of contents has a reserved type or reserved bits",
		Fields: []string{"gsm.hr.ft"},
	},
	SIDCodeWord: {
		ID: "gsm.sid-codeword", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 5993 §5.2",
		Title:  "The HR frame type disagrees with the SID code word",
		Fields: []string{"gsm.hr.ft"},
	},
	GSMSIDCadence: {
		ID: "gsm.sid-cadence", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §8.1.3",
		Title:  "SIDs are more than 480 ms apart",
		Fields: []string{"rtp.timestamp"},
	},
	GSMNoData: {
		ID: "gsm.no-data", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.4 to §9.6",
		Title:  "A No_Data frame is sent",
		Fields: []string{"gsm.hr.ft"},
	},
	PCMDTX: {
		ID: "pcm.dtx", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.7, §10.7",
		Title:  "PCM pauses or sends comfort noise",
		Fields: []string{"rtp.timestamp"},
	},
}
