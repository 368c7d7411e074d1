package sdp

import (
	"strings"

	"uplens/internal/analysis/signal/trace"
)

// lineFields gives the field of each type of line, and those of the words that its value starts with.
var lineFields = map[byte][]trace.Name{
	'v': {"sdp.version"}, 's': {"sdp.session_name"}, 'u': {"sdp.uri"}, 'e': {"sdp.email"}, 'p': {"sdp.phone"},
	'b': {"sdp.bandwidth"}, 'm': {"sdp.media", "sdp.media.media"}, 't': {"sdp.time", "sdp.time.start", "sdp.time.stop"},
	'c': {"sdp.connection_info", "sdp.connection_info.network_type", "sdp.connection_info.address_type"},
	'o': {
		"sdp.owner", "sdp.owner.username", "sdp.owner.sessionid", "sdp.owner.version",
		"sdp.owner.network_type", "sdp.owner.address_type", "sdp.owner.address",
	},
}

// Report gives the fields of a description as it is written, with all of H.248's alternatives.
func Report(text string, sink *trace.Sink) {
	if sink == nil || strings.TrimSpace(text) == "" {
		return
	}
	sink.String("sdp", text)
	inMedia := false
	for line := range strings.Lines(text) {
		line = strings.TrimRight(strings.TrimLeft(line, " \t"), "\r\n")
		if len(line) < 2 || line[1] != '=' {
			sink.String(trace.Unparsed, line)
			continue
		}
		kind, value := line[0], line[2:]
		inMedia = kind == 'm' || inMedia && kind != 'v'
		switch names := lineFields[kind]; {
		case kind == 'a' && inMedia:
			sink.StringIn("sdp.media_attr", line, value)
			reportMediaAttribute(value, sink)
		case kind == 'a':
			sink.StringIn("sdp.session_attr", line, value)
			reportSessionAttribute(value, sink)
		case names == nil:
			sink.String(trace.Unparsed, line)
		default:
			sink.StringIn(names[0], line, value)
			reportRest(kind, reportWords(value, sink, names[1:]...), sink)
		}
	}
}

// reportWords reports the first words, and returns what follows them.
func reportWords(text string, sink *trace.Sink, names ...trace.Name) (rest string) {
	for _, name := range names {
		var first string
		first, text = word(text)
		sink.String(name, first)
	}
	return text
}

func reportRest(kind byte, rest string, sink *trace.Sink) {
	switch kind {
	case 'c':
		address, _, _ := strings.Cut(rest, "/")
		sink.String("sdp.connection_info.address", address)
	case 'b':
		modifier, value, _ := strings.Cut(rest, ":")
		sink.String("sdp.bandwidth.modifier", modifier)
		sink.String("sdp.bandwidth.value", value)
	case 'm':
		ports, rest := word(rest)
		port, _, _ := strings.Cut(ports, "/")
		sink.Decimal("sdp.media.port", port)
		proto, formats := word(rest)
		sink.String("sdp.media.proto", proto)
		for format := range strings.FieldsSeq(formats) {
			if proto == "RTP/AVP" || proto == "RTP/SAVP" || proto == "RTP/AVPF" || proto == "RTP/SAVPF" {
				sink.Decimal(PayloadType, format)
			} else {
				sink.String("sdp.media.format", format)
			}
		}
	}
}

// PayloadType is reported for a format of an m= line that is a payload type of RTP.
const PayloadType trace.Name = "sdp.media.payload_type"

func reportSessionAttribute(text string, sink *trace.Sink) {
	name, value, found := strings.Cut(text, ":")
	if !found {
		return
	}
	sink.String("sdp.session_attr.field", name)
	if name == "ipbcp" {
		reportWords(value, sink, "sdp.ipbcp.version", "sdp.ipbcp.command")
	} else {
		sink.String("sdp.session_attr.value", strings.TrimSpace(value))
	}
}

func reportMediaAttribute(text string, sink *trace.Sink) {
	name, value, found := strings.Cut(text, ":")
	if !found {
		return
	}
	sink.String("sdp.media_attribute.field", name)
	switch name {
	case "rtpmap":
		encoding, clock, _ := strings.Cut(reportWords(value, sink, "sdp.media.format"), "/")
		clock, _, _ = strings.Cut(clock, "/")
		sink.String("sdp.mime.type", encoding)
		sink.String("sdp.sample_rate", clock)
	case "fmtp":
		for parameter := range strings.SplitSeq(reportWords(value, sink, "sdp.media.format"), ";") {
			sink.String("sdp.fmtp.parameter", strings.TrimSpace(parameter))
		}
	case "crypto":
		tag, rest := word(value)
		sink.Decimal("sdp.crypto.tag", tag)
		reportWords(rest, sink, "sdp.crypto.crypto_suite")
	case "candidate":
	default:
		sink.String("sdp.media_attribute.value", strings.TrimSpace(value))
	}
}
