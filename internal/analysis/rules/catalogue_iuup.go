package rules

import "uplens/internal/report"

// The rules of Iu UP and Nb UP.
var iuupRules = map[Rule]Info{
	HeaderCRC: {
		ID: "iuup.header-crc", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.6.3.8",
		Title:  "The header CRC is wrong",
		Checks: "Fires when the 6-bit CRC does not match the first two octets of the PDU. Nothing else in that PDU is judged.",
		Heard:  "The PDU is discarded. If it was an Initialisation or its ACK, the call may not come up.",
		Usual:  "A relay that changes the frame number, FQC or RFCI and keeps the old CRC.",
		Fields: []string{"iuup.header_crc"},
	},
	PayloadCRC: {
		ID: "iuup.payload-crc", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.6.3.9",
		Title: "The payload CRC is wrong",
		Checks: "Fires when the 10-bit CRC does not match the payload; that of an ACK or a NACK is not checked. Nothing else in that " +
			"PDU is judged. Inconclusive where the snap length cut the payload.",
		Heard:  "The frame is treated as bad, and concealed.",
		Usual:  "A CRC that leaves out the padding, a payload changed after the CRC was made, or bit errors on a leg before IP.",
		Fields: []string{"iuup.payload_crc"},
	},
	IuMalformed: {
		ID: "iuup.malformed", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.6",
		Title: "A PDU is cut short, or its type or procedure is reserved",
		Checks: "Fires on a PDU that ends before its header or its procedure's fields do, or that has a reserved PDU type, procedure or " +
			"Ack/Nack value.",
		Heard:  "The PDU is discarded. If it was an Initialisation, the call does not come up.",
		Usual:  "A wrong length in the sender, or a packet without Iu framing sent into the bearer.",
		Fields: []string{"iuup.pdu_type"},
	},
	PDUType: {
		ID: "iuup.pdu-type", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.1.1, §8.1",
		Title:  "Speech is sent in PDU type 1",
		Checks: "Fires on each data PDU of type 1, which has no payload CRC, in a stream of speech or PCM.",
		Heard:  "Nothing, until a damaged frame is played as a good one.",
		Usual:  "A bearer set up without delivery of erroneous SDUs.",
		Fields: []string{"iuup.pdu_type"},
	},
	RFCIUnknown: {
		ID: "iuup.rfci-unknown", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.2",
		Title: "The Initialisation did not define the RFCI",
		Checks: "Fires on a data PDU whose RFCI is not in the last Initialisation. The table before it still holds until the ACK, and " +
			"for 1 s more. Inconclusive where no Initialisation was captured.",
		Heard:  "The PDU is discarded: silence in that mode, or no comfort noise.",
		Usual:  "A sender with fixed RFCI numbers, or a gateway that joins two legs and does not map one's RFCIs to the other's.",
		Fields: []string{"iuup.rfci"},
	},
	PayloadLength: {
		ID: "iuup.payload-length", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.2",
		Title: "The payload's length contradicts its RFCI",
		Checks: "Fires on a payload that is shorter than the sub-flows of its RFCI, or more than 4 octets longer. Inconclusive where no " +
			"Initialisation was captured.",
		Heard:  "The PDU is discarded, or decoded in the wrong mode as noise.",
		Usual:  "The two ends hold different RFCI tables, as after a relocation.",
		Fields: []string{"iuup.payload_data", "iuup.rfci"},
	},
	RFCISize: {
		ID: "iuup.rfci-size", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.2, TS 26.202 §6.2",
		Title: "An RFCI's size is no frame of the codec",
		Checks: "Fires on an Initialisation with an RFCI whose sub-flows add up to no frame of the codec that the others show. " +
			"Inconclusive where the sizes fit no known codec.",
		Heard:  "Silence or noise in that mode, or a call that is refused.",
		Usual:  "A wrong SDU size in the RAB parameters, or sizes rounded up to octets.",
		Fields: []string{"iuup.subflows"},
	},
	NoSIDRFCI: {
		ID: "iuup.no-sid-rfci", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §5",
		Title: "An AMR RFCI set has no SID",
		Checks: "Fires on an Initialisation for AMR or AMR-WB that has no RFCI for SID frames. Inconclusive where part of a chained " +
			"Initialisation may be missing.",
		Heard:  "Dead pauses, if the far end uses DTX and its SIDs cannot be carried.",
		Usual:  "DTX was switched off by taking the SID format out of the RAB parameters.",
		Fields: []string{"iuup.subflows"},
	},
	FrameNumber: {
		ID: "iuup.frame-number", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 25.415 §6.6.3.3",
		Title: "The frame number follows neither the PDU count nor the clock",
		Checks: "Fires when the frame number of a data PDU follows neither the count of PDUs, nor the timestamps, nor the time that has " +
			"passed. Inconclusive across a loss.",
		Heard:  "Usually nothing. A receiver that checks the number may report frame loss, or discard frames.",
		Usual:  "A number that is never advanced, or a gateway that switches sources and does not renumber.",
		Fields: []string{"iuup.framenum"},
	},
	FQC: {
		ID: "iuup.fqc", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 26.102 §6.3.2.1, §8.2",
		Title: "The frame quality classification is not allowed",
		Checks: "Fires on the reserved FQC 3. On nb, also fires on PCM that is not marked good, and on an FR or HR frame that is sent " +
			"although it is bad.",
		Heard:  "The frame is concealed or discarded; one that is played is a burst of noise.",
		Usual:  "A gateway that treats every codec's bad frames as it does those of AMR.",
		Fields: []string{"iuup.fqc"},
	},
	InitUnanswered: {
		ID: "iuup.init-unanswered", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.2",
		Title: "An Initialisation gets no answer",
		Checks: "Fires on an Initialisation with no ACK or NACK after 4 s, if it was repeated or the peer went on sending. The finding " +
			"names the peer. Inconclusive where the answer may have been lost, or the way back is not captured.",
		Heard:  "No speech, and the call is soon released.",
		Usual:  "The peer's termination is not ready or not in support mode, or the address or port in the signalling is wrong.",
		Fields: []string{"iuup.procedure"},
	},
	DataBeforeInit: {
		ID: "iuup.data-before-init", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.2",
		Title: "Data is sent before the Initialisation is acknowledged",
		Checks: "Fires on data from a node that is still waiting for the answer to its Initialisation. Inconclusive where that answer " +
			"is not in the capture, or an earlier one may have been lost.",
		Heard:  "The first frames are discarded, which clips the start of a tone or a greeting.",
		Usual:  "A gateway that connects the speech path before the user plane is up.",
		Fields: []string{"iuup.pdu_type"},
	},
	NACK: {
		ID: "iuup.nack", Severity: report.Warning, Cause: report.CauseNetwork, Clause: "TS 25.415 §6.6.3",
		Title: "A NACK or an Error Event is sent",
		Checks: "Fires on a NACK or an Error Event, and gives its cause in words. Info for the answer that Time Alignment is not " +
			"supported, which is right on a transcoder-free call.",
		Heard: "It depends on the cause. A refused Initialisation leaves the call without speech.",
		Usual: "No common mode version, an RFCI set that the peer cannot use, or a fault in the other direction, which has its own " +
			"finding.",
		Fields: []string{"iuup.error_cause", "iuup.errorevt_cause"},
	},
	RateControlUnanswered: {
		ID: "iuup.rate-control-unanswered", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 25.415 §6.5.3",
		Title: "A Rate Control gets no answer",
		Checks: "In mode version 2, fires on a Rate Control with no ACK or NACK after 4 s, if it was repeated or the peer went on " +
			"sending. The finding names the peer. Inconclusive where the answer may have been lost, or the way back is not " +
			"captured.",
		Heard:  "Nothing if the limit is obeyed all the same.",
		Usual:  "A peer that accepted version 2 and behaves as in version 1, which has no ACK.",
		Fields: []string{"iuup.procedure"},
	},
	RateControlIgnored: {
		ID: "iuup.rate-control-ignored", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §6.3.2.4",
		Title: "A barred RFCI is still sent",
		Checks: "Fires on speech in a barred RFCI, more than 500 ms (the reaction threshold) and 6 speech frames after the Rate " +
			"Control. The finding gives the time taken. Inconclusive where a lost PDU may have lifted the limit.",
		Heard:  "Gaps or silence: the radio bearer cannot carry the barred rate.",
		Usual:  "A gateway that acknowledges the Rate Control, and does not pass it on to the encoder.",
		Fields: []string{"iuup.rfci"},
	},
	TimeAlignment: {
		ID: "iuup.time-alignment", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 26.102 §6.1.2, §8.1.2",
		Title: "Time Alignment is accepted on a transcoder-free call",
		Checks: "Fires on an ACK to a Time Alignment from a node that is seen to relay the speech without transcoding. Inconclusive " +
			"unless the capture holds that node's other leg.",
		Heard:  "Usually nothing. A node that does shift its timing drops or delays a frame.",
		Usual:  "A gateway that acknowledges every procedure, with or without a transcoder in the path.",
		Fields: []string{"iuup.ack"},
	},
}
