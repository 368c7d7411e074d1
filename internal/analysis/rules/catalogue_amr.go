package rules

import "uplens/internal/report"

// The rules of AMR and AMR-WB.
var amrRules = map[Rule]Info{
	ModeJump: {
		ID: "amr.mode-jump", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §7, §9.2, §9.3",
		Title: "A mode change skips a mode of the active set",
		Checks: "Fires when one speech frame and the next are in modes that are not neighbours in the active set. The set comes from " +
			"--mode-set, signalling or the RFCIs, or else is the modes that the stream uses; a change across a pause or a loss is " +
			"not judged. An error from a transcoder, but info on rtp unless SDP has mode-change-neighbor=1.",
		Heard:  "A GSM phone at the far end may decode a frame or two in the wrong mode: a click or a squawk.",
		Usual:  "An encoder that goes straight to the requested mode, or speech relayed from an IMS client, which is free to.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	ModePeriod: {
		ID: "amr.mode-period", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §9.3, RFC 4867 §8.1",
		Title: "The mode changes on an odd frame",
		Checks: "On aoip and nb-sip, or under mode-change-period=2, fires on a mode change an odd number of frames after the last in " +
			"the same talkspurt. An error from a transcoder, or under that parameter.",
		Heard: "The GSM radio can signal a mode only in every second frame, so a frame is lost at the change.",
		Usual: "An encoder that applies a CMR at once, or speech relayed from a UMTS_AMR or IMS terminal, which may change at any " +
			"frame.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	ModeSet: {
		ID: "amr.mode-set", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §8.1",
		Title: "A speech frame is outside the negotiated set",
		Checks: "Fires on a speech frame in a mode outside the set that signalling or --mode-set gives. Inconclusive for 1 s after the " +
			"signalling changes.",
		Heard:  "Silence for as long as the mode lasts, if the radio bearer cannot carry it.",
		Usual:  "An encoder that ignores mode-set and starts at its top rate, or legs with different sets joined without a transcoder.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	InitialMode: {
		ID: "amr.initial-mode", Severity: report.Info, Cause: report.CauseSender, Clause: "TS 26.102 §9.1.3, §10.1.3",
		Title: "The first mode is not the one that the set implies",
		Checks: "On aoip and nb-sip, with a known set of up to four modes, fires if speech does not start in the lowest, or the second " +
			"lowest of four. A warning from a transcoder. Inconclusive unless the capture proves the start of the stream, and no " +
			"CMR came first.",
		Heard:  "At worst, the first few frames are lost on a poor radio link.",
		Usual:  "An encoder that starts at its top rate, or a BSS that was configured with a start mode of its own.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	SIDCadence: {
		ID: "amr.sid-cadence", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §8.1.3, §9.1.2, §10.1.2",
		Title: "SIDs are off their pattern",
		Checks: "Fires when a pause departs from SID_FIRST, a SID_UPDATE 3 frames later, and one every 8 after that: a SID is early, " +
			"late, absent or of the wrong type. On aoip, where the radio loses some, absent SIDs are info until they are at least " +
			"three, and a third of those due. Inconclusive across a loss.",
		Heard:  "Comfort noise that is stale or pulses, or pauses that go dead.",
		Usual:  "A gateway that drops or retimes SIDs, or an encoder with a DTX timer of its own.",
		Fields: []string{"amr.sid.sti", "amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	CMRInvalid: {
		ID: "amr.cmr-invalid", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.3.1",
		Title: "The CMR is no mode of the negotiated set",
		Checks: "Fires on a CMR that is neither a speech mode nor 15, or that is outside the negotiated set. The set binds from 1 s " +
			"after the signalling changes.",
		Heard:  "Nothing at once. The peer ignores the request, so the rate does not adapt to a poor radio link.",
		Usual:  "A gateway that copies the CMR from a leg with another mode set, or sends an index into the set for the frame type.",
		Fields: []string{"amr.nb.cmr", "amr.wb.cmr"},
	},
	CMRIgnored: {
		ID: "amr.cmr-ignored", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §9.3, RFC 4867 §4.3.1",
		Title: "Speech stays above the requested mode",
		Checks: "Fires on speech above the mode that the other direction requests, more than 500 ms (the reaction threshold) and 6 " +
			"speech frames after the request. The finding gives the time taken. Inconclusive where a lost packet may have lifted " +
			"the request.",
		Heard:  "Speech that breaks up at the edge of a cell, where a lower mode would have held.",
		Usual:  "An encoder with a fixed rate, or a gateway that does not pass the request on to the far encoder.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	AMRLength: {
		ID: "amr.length", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.3, §4.4",
		Title:  "The payload's length contradicts its table of contents",
		Checks: "Fires on a payload that is longer or shorter than its table of contents says.",
		Heard:  "The packet is discarded, or decoded as a burst of noise.",
		Usual:  "A wrong table of frame sizes, a fixed-size buffer sent whole, or a mix of the two packings.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	FrameType: {
		ID: "amr.frame-type", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.3.2",
		Title:  "A frame type is reserved",
		Checks: "Fires on a frame type that RTP does not carry: 9 to 14 for AMR, 10 to 13 for AMR-WB.",
		Heard:  "The packet is discarded, like a lost one.",
		Usual:  "An EFR SID, or the SPEECH_LOST of AMR-WB, sent in an AMR stream.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	AMRPadding: {
		ID: "amr.padding", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 4867 §4.3.4, §4.4",
		Title: "Padding or reserved bits are not zero",
		Checks: "Fires when the padding after a frame, or a reserved bit of the octet-aligned packing, is not zero. Inconclusive where " +
			"the snap length cut the payload.",
		Heard:  "Nothing: receivers ignore these bits.",
		Usual:  "A buffer that is reused without being cleared.",
		Fields: []string{"rtp.payload"},
	},
	OctetAligned: {
		ID: "amr.octet-aligned", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §9.3, §10.2, §10.3",
		Title: "The packing is octet-aligned where it must be bandwidth-efficient",
		Checks: "On aoip and nb-sip, fires on each packet in the octet-aligned packing, with or without CRCs, robust sorting or " +
			"interleaving.",
		Heard:  "Silence or loud noise from a peer that expects the bandwidth-efficient packing.",
		Usual:  "A BTS whose native packing is octet-aligned, with no conversion in the gateway behind it.",
		Fields: []string{"rtp.payload"},
	},
	AMRNoData: {
		ID: "amr.no-data", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §9.3, §10.2, §10.3",
		Title: "A NO_DATA packet is sent without need",
		Checks: "On nb-sip and the aoip downlink, fires on a NO_DATA packet that repeats the last CMR and is neither an ONSET nor " +
			"marked bad. Info on aoip where signalling does not give the direction. Inconclusive after a loss.",
		Heard:  "Nothing. The bandwidth that DTX should save is spent.",
		Usual:  "A sender that emits a packet every 20 ms whatever it has, or relays the NO_DATA PDUs of an Iu leg.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	BadFrame: {
		ID: "amr.bad-frame", Severity: report.Info, Cause: report.CauseNetwork, Clause: "TS 26.102 §6.3",
		Title: "A frame is marked bad",
		Checks: "Fires on a frame with Q = 0, or with an FQC of bad or bad radio. A warning where more than half of a stream's speech " +
			"frames, and it has at least 10, are bad.",
		Heard:  "Concealed frames; silence if they go on.",
		Usual:  "A poor radio link. If nearly all are bad, a sender that inverts the bit or never sets it.",
		Fields: []string{"amr.toc.q", "iuup.fqc"},
	},
	AMRCRC: {
		ID: "amr.crc", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.4.2.1",
		Title: "A frame's CRC is wrong",
		Checks: "In the octet-aligned packing with CRCs, fires on a frame that is marked good and whose CRC does not match its class A " +
			"bits.",
		Heard:  "The frame is treated as bad, and concealed.",
		Usual:  "A CRC taken over the wrong bits, or damage on a path without UDP checksums.",
		Fields: []string{"amr.crc", "rtp.payload"},
	},
	Interleaving: {
		ID: "amr.interleaving", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 4867 §4.4.1",
		Title:  "The interleaving index is above the interleaving length",
		Checks: "In the interleaved packing, fires on a packet whose ILP is above its ILL.",
		Heard:  "The packet is discarded, which leaves several short gaps.",
		Usual:  "The two fields are swapped, or the index counts from 1.",
		Fields: []string{"amr.ilp", "rtp.payload"},
	},
	RTCPRateControl: {
		ID: "amr.rtcp-rate-control", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §9.2, §9.3, §10.2, §10.3",
		Title:  "RTCP is used for rate control",
		Checks: "On aoip and nb-sip, fires on an RTCP TMMBR, or a 3GM7 adaptation request, beside an AMR or AMR-WB stream.",
		Heard:  "Nothing at once. The peer ignores the request, so the rate does not adapt.",
		Usual:  "A gateway that passes RTCP on from an IMS leg, and does not turn the request into a CMR.",
		Fields: []string{"rtcp.pt"},
	},
}
