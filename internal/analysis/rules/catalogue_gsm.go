package rules

import "uplens/internal/report"

// The rules of GSM FR, EFR, HR and PCM.
var gsmRules = map[Rule]Info{
	GSMLength: {
		ID: "gsm.length", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 3551 §4.5.8, §4.5.9, RFC 5993 §5.2",
		Title:  "The payload is not whole frames",
		Checks: "Fires on a payload that is not whole frames: 33 octets for FR, 31 for EFR, and 14 for HR, plus one under RFC 5993.",
		Heard:  "The packet is discarded, or decoded as a burst of noise.",
		Usual:  "A vendor's extra header octet, or the frames of another codec after a handover.",
		Fields: []string{"rtp.payload"},
	},
	Signature: {
		ID: "gsm.signature", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 3551 §4.5.8, §4.5.9, TS 26.102 §8.2.4, §9.4, §9.5",
		Title: "A frame's signature is wrong",
		Checks: "Fires on an FR frame that does not begin with the nibble 0xD, or an EFR frame that does not begin with 0xC. Not " +
			"judged under Nb framing.",
		Heard:  "Silence from a decoder that checks the signature, and noise from one that reads shifted bits.",
		Usual:  "Frames taken from a TRAU or radio format and not repacked.",
		Fields: []string{"gsm.signature"},
	},
	HRFormat: {
		ID: "gsm.hr-format", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.6, §10.6",
		Title:  "HR is sent without its table of contents",
		Checks: "On aoip and nb-sip, fires on HR in the bare 14 octets of TS 101 318.",
		Heard:  "Silence or noise from a peer that expects the table of contents.",
		Usual:  "A BTS that uses the older format, with no conversion in the gateway behind it.",
		Fields: []string{"rtp.payload"},
	},
	HRToC: {
		ID: "gsm.hr-toc", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 5993 §5.2",
		Title:  "An HR table of contents has a reserved type or reserved bits",
		Checks: "Fires on an RFC 5993 table of contents with a frame type other than 0, 2 or 7, or with reserved bits set.",
		Heard:  "A frame of a reserved type is discarded. Reserved bits do no harm.",
		Usual:  "A vendor's extension for bad frames and radio flags, sent to a peer that did not agree to it.",
		Fields: []string{"gsm.hr.ft"},
	},
	SIDCodeWord: {
		ID: "gsm.sid-codeword", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 5993 §5.2",
		Title: "The HR frame type disagrees with the SID code word",
		Checks: "Fires on an HR frame whose type says SID without the SID code word, or speech with it. The code word decides what the " +
			"frame is for the other rules. Inconclusive where the snap length cut the payload.",
		Heard:  "Bursts of noise in pauses, or speech replaced by comfort noise.",
		Usual:  "A converter from the bare format that puts the same octet before every frame.",
		Fields: []string{"gsm.hr.ft"},
	},
	GSMSIDCadence: {
		ID: "gsm.sid-cadence", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §8.1.3, §9.1.2, §10.1.2",
		Title: "SIDs are more than 480 ms apart",
		Checks: "Fires when more than 480 ms pass after an FR, EFR or HR SID before the next frame, by both the timestamps and the " +
			"clock. Any shorter interval passes, and one that spans a sequence gap is not judged.",
		Heard:  "Comfort noise that is stale, or fades to silence.",
		Usual:  "SIDs lost on the radio or filtered by a gateway, or an encoder that sends one only at the start of a pause.",
		Fields: []string{"rtp.timestamp"},
	},
	GSMNoData: {
		ID: "gsm.no-data", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.6, §10.6",
		Title:  "A No_Data frame is sent",
		Checks: "On aoip and nb-sip, fires on an HR frame of type No_Data. The FR and EFR formats have no such frame.",
		Heard:  "Usually nothing.",
		Usual:  "A BTS that sends a packet in every 20 ms, with or without a frame.",
		Fields: []string{"gsm.hr.ft"},
	},
	PCMDTX: {
		ID: "pcm.dtx", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.7, §10.7",
		Title: "PCM pauses or sends comfort noise",
		Checks: "Fires on comfort noise in a PCM stream, or on a pause in both its timestamps and its packets with no sequence gap. An " +
			"error on aoip, a warning on nb-sip, and not judged elsewhere.",
		Heard:  "Dead pauses and clipped syllables. Fax, modems and TFO fail.",
		Usual:  "Silence suppression left on in a gateway's VoIP profile.",
		Fields: []string{"rtp.timestamp"},
	},
}
