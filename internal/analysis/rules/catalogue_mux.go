package rules

import "uplens/internal/report"

// The rules of multiplexing, CSData and redundancy.
var muxRules = map[Rule]Info{
	MuxLength: {
		ID: "mux.length", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1",
		Title: "A length indicator overruns the datagram or leaves a stub",
		Checks: "Fires when a length indicator runs past the end of the datagram, or the last PDU is followed by octets that are no " +
			"PDU. Streams that lose packets in that datagram get no sequence gap for them.",
		Heard:  "A gap in every call that comes later in the datagram.",
		Usual:  "A length that counts the multiplex header, or that assumes the wrong size of compressed header.",
		Fields: []string{"nb_rtpmux.length"},
	},
	MuxReservedBit: {
		ID: "mux.reserved-bit", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1",
		Title:  "The R bit is set",
		Checks: "Fires on a multiplex header with R = 1.",
		Heard:  "Nothing, unless the receiver reads the bit as part of the source port and discards the PDU.",
		Usual:  "A header that is not cleared, or a vendor's own use of the bit.",
		Fields: []string{"nb_rtpmux.r_bit", "nb_rtpmux.srcport"},
	},
	MuxFirstHeaders: {
		ID: "mux.first-headers", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.2",
		Title: "One of the first two packets has a compressed header",
		Checks: "Fires when one of the first two packets of a session has a compressed header. Inconclusive unless signalling or an " +
			"Initialisation proves the start, and neither packet was lost.",
		Heard:  "Silence, if the receiver waits for a full header.",
		Usual:  "Compression that is switched on for a whole trunk, and not for each session.",
		Fields: []string{"nb_rtpmux.compressed"},
	},
	MuxNotNegotiated: {
		ID: "mux.not-negotiated", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.2",
		Title: "The peer did not offer this multiplexing",
		Checks: "Fires on a multiplexed packet, or a compressed header, that the peer's RTCP has not offered to receive. Inconclusive " +
			"where no RTCP of the peer is in the capture.",
		Heard:  "One-way speech: the peer cannot read the packets.",
		Usual:  "Multiplexing that is set by configuration, or a sender that reads MUX and ignores CP.",
		Fields: []string{"nb_rtpmux.compressed"},
	},
	MuxPort: {
		ID: "mux.port", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.2",
		Title: "The multiplexing port is not the one port announced",
		Checks: "Fires on a multiplexed packet sent to another port than the peer announced, and on an address that announces two ports " +
			"within 30 s.",
		Heard:  "One-way speech from the moment that multiplexing starts.",
		Usual:  "A port fixed by configuration, or an announced value that was not halved or not doubled.",
		Fields: []string{"rtcp.app.mux.muxport", "udp.dstport"},
	},
	MuxNegotiation: {
		ID: "mux.negotiation", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.2, §5.5.3.3",
		Title: "An RTCP multiplexing packet is inconsistent or untrue",
		Checks: "Fires when a node changes its MUX bit, CP bit or port during a session, uses the reserved selection 3, sets a reserved " +
			"bit, or announces a selection that its packets still contradict 1 s later.",
		Heard:  "Usually nothing. A peer that follows the change may send to a port that is closed.",
		Usual:  "Selection bits that are never updated, or a switch to a standby board with other settings.",
		Fields: []string{"rtcp.app.mux.selection"},
	},
	MuxDSCP: {
		ID: "mux.dscp", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1",
		Title: "One datagram mixes DiffServ classes",
		Checks: "Fires when one datagram holds streams that used different DiffServ classes before they were multiplexed. It needs " +
			"their plain packets in the capture.",
		Heard:  "Under congestion, loss and jitter on the calls that were moved to a lower class.",
		Usual:  "A multiplexer that groups packets by destination address alone.",
		Fields: []string{"ip.dsfield.dscp", "ipv6.tclass.dscp"},
	},
	MuxRedundancy: {
		ID: "mux.redundancy", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.1",
		Title: "A stream with redundancy is multiplexed, or offers to be",
		Checks: "Fires on an RFC 2198 packet that is multiplexed and, except on rtp, on an RTCP offer to multiplex from the sender of " +
			"such a stream.",
		Heard:  "A data or fax call fails: two blocks do not fit the 255 octets of a multiplexed PDU.",
		Usual:  "Multiplexing that is offered on every connection, whatever it carries.",
		Fields: []string{"rtcp.app.mux.mux", "nb_rtpmux.compressed"},
	},
	MuxRTCP: {
		ID: "mux.rtcp", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1, §5.5.3.1",
		Title:  "RTCP is multiplexed",
		Checks: "Fires on an RTCP packet inside a multiplexed datagram.",
		Heard:  "Usually nothing. The peer misses the reports, or takes one for a damaged frame.",
		Usual:  "A multiplexer that takes every packet for the peer's address.",
		Fields: []string{"nb_rtpmux.length"},
	},
	CSDataLength: {
		ID: "csdata.length", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.2.1",
		Title:  "A data block is not 160 octets",
		Checks: "On aoip, fires on a CSData packet without redundancy whose payload is not 160 octets.",
		Heard:  "The 64 kbit/s stream slips, and the data or fax call retrains or fails.",
		Usual:  "A CLEARMODE packet time other than 20 ms, carried through from another leg.",
		Fields: []string{"rtp.payload"},
	},
	REDMalformed: {
		ID: "red.malformed", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 2198 §3",
		Title:  "Block lengths overrun the payload",
		Checks: "Fires when the block headers of RFC 2198, or the lengths in them, run past the end of the payload.",
		Heard:  "The packet is discarded, with its redundant blocks.",
		Usual:  "A wrong F bit or block length, or a plain payload sent with the payload type of redundancy.",
		Fields: []string{"rtp.block-length"},
	},
	REDBlock: {
		ID: "red.block", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.2.2",
		Title: "A block has the wrong type, offset or length",
		Checks: "For CSData on aoip, fires on a block that does not have payload type 120, 160 octets, and an offset of 160 for each " +
			"block after it.",
		Heard:  "Blocks are put in the wrong place or discarded, and the data or fax call fails.",
		Usual:  "Blocks in reverse order, offsets that count packets, or payload type 121 in a block header.",
		Fields: []string{"rtp.timestamp-offset"},
	},
	REDMismatch: {
		ID: "red.mismatch", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.1",
		Title: "A redundant block differs from the one that it repeats",
		Checks: "For CSData and PCM, fires on a redundant block that differs from the primary block with the same timestamp. " +
			"Inconclusive where the snap length cut the payload.",
		Heard:  "Nothing until a packet is lost; then wrong data takes its place.",
		Usual:  "A history buffer that is one block off, or is overwritten before it is sent.",
		Fields: []string{"rtp.payload"},
	},
	REDLevel: {
		ID: "red.level", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.1, §5.6.2.3",
		Title: "The redundancy level is wrong or changes",
		Checks: "For CSData on aoip, fires on more than 3 blocks in a packet, on a count that changes other than at the start and the " +
			"stop, and on a level that is not the one of BSSMAP or of the other direction.",
		Heard:  "Less protection from loss than was agreed, or a data call that fails.",
		Usual:  "A level that is set by configuration, and not taken from the assignment.",
		Fields: []string{"rtp.follow"},
	},
	REDSpeech: {
		ID: "red.speech", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.1, TS 26.102 §9",
		Title:  "Speech is sent with redundancy",
		Checks: "On aoip and nb-sip, fires on speech in RFC 2198 blocks.",
		Heard:  "Silence: the peer does not expect this payload type for speech.",
		Usual:  "A setting for data calls, or for a VoIP trunk, that is applied to every call.",
		Fields: []string{"rtp.p_type"},
	},
}
