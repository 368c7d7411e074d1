package rules

import "uplens/internal/report"

// The rules of multiplexing, CSData and redundancy.
var muxRules = map[Rule]Info{
	MuxLength: {
		ID: "mux.length", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1",
		Title:  "A length indicator overruns the datagram or leaves a stub",
		Fields: []string{"nb_rtpmux.length"},
	},
	MuxReservedBit: {
		ID: "mux.reserved-bit", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1",
		Title:  "The R bit is set",
		Fields: []string{"nb_rtpmux.r_bit", "nb_rtpmux.srcport"},
	},
	MuxFirstHeaders: {
		ID: "mux.first-headers", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.2",
		Title:  "One of the first two packets has a compressed header",
		Fields: []string{"nb_rtpmux.compressed"},
	},
	MuxNotNegotiated: {
		ID: "mux.not-negotiated", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.2",
		Title:  "The peer did not offer this multiplexing",
		Fields: []string{"nb_rtpmux.compressed"},
	},
	MuxPort: {
		ID: "mux.port", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.2",
		Title:  "The multiplexing port is not the one port announced",
		Fields: []string{"rtcp.app.mux.muxport", "udp.dstport"},
	},
	MuxNegotiation: {
		ID: "mux.negotiation", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.2, §5.5.3.3",
		Title:  "An RTCP multiplexing packet is inconsistent or untrue",
		Fields: []string{"rtcp.app.mux.selection"},
	},
	MuxDSCP: {
		ID: "mux.dscp", Severity: report.Warning, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1",
		Title:  "One datagram mixes DiffServ classes",
		Fields: []string{"ip.dsfield.dscp"},
	},
	MuxRedundancy: {
		ID: "mux.redundancy", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.3.1",
		Title:  "A stream with redundancy is multiplexed, or offers to be",
		Fields: []string{"rtcp.app.mux.mux", "nb_rtpmux.compressed"},
	},
	MuxRTCP: {
		ID: "mux.rtcp", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.5.2.1, §5.5.3.1",
		Title:  "RTCP is multiplexed",
		Fields: []string{"nb_rtpmux.length"},
	},
	CSDataLength: {
		ID: "csdata.length", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.2.1",
		Title:  "A data block is not 160 octets",
		Fields: []string{"rtp.payload"},
	},
	REDMalformed: {
		ID: "red.malformed", Severity: report.Error, Cause: report.CauseSender, Clause: "RFC 2198 §3",
		Title:  "Block lengths overrun the payload",
		Fields: []string{"rtp.block-length"},
	},
	REDBlock: {
		ID: "red.block", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.2.2",
		Title:  "A block has the wrong type, offset or length",
		Fields: []string{"rtp.timestamp-offset"},
	},
	REDMismatch: {
		ID: "red.mismatch", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.1",
		Title:  "A redundant block differs from the one that it repeats",
		Fields: []string{"rtp.payload"},
	},
	REDLevel: {
		ID: "red.level", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.1, §5.6.2.3",
		Title:  "The redundancy level is wrong or changes",
		Fields: []string{"rtp.follow"},
	},
	REDSpeech: {
		ID: "red.speech", Severity: report.Error, Cause: report.CauseSender, Clause: "TS 48.103 §5.6.1, TS 26.102 §9",
		Title:  "Speech is sent with redundancy",
		Fields: []string{"rtp.p_type"},
	},
}
