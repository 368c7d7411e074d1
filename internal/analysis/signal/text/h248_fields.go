package text

import (
	"cmp"
	"strings"

	"uplens/internal/analysis/signal/trace"
)

// h248Fields gives the items that have a field, by their long and short tokens (H.248.1 annex B.2).
var h248Fields = []struct {
	long, short string
	name        trace.Name
}{
	{"media", "m", "megaco.media"}, {"localcontrol", "o", "megaco.localcontroldescriptor"},
	{"terminationstate", "ts", "megaco.terminationstate"}, {"mode", "mo", "megaco.mode"},
	{"reservedvalue", "rv", "megaco.reservevalue"}, {"reservedgroup", "rg", "megaco.reservegroup"},
	{"servicestates", "si", "megaco.servicestates"}, {"events", "e", "megaco.events"}, {"signals", "sg", "megaco.signal"},
	{"observedevents", "oe", "megaco.observedevents"}, {"statistics", "sa", "megaco.statistics"}, {"audit", "at", "megaco.audit"},
	{"local", "l", "megaco.localdescriptor"}, {"remote", "r", "megaco.remotedescriptor"},
}

// contextNumbers gives the contexts that text writes as a sign (H.248.1 annex A.2).
var contextNumbers = map[string]string{"-": "0", "$": "4294967294", "*": "4294967295"}

// ReportH248 gives the fields of a message, and returns the SDP of its descriptors.
func ReportH248(s string, sink *trace.Sink) (sdp []string) {
	sink.String("megaco", s)
	start, s := cutWord(s)
	sender, s := cutWord(s)
	token, version, _ := strings.Cut(start, "/")
	sink.String("megaco.start_token", token)
	sink.String("megaco.version", version)
	sink.String("megaco.mId", sender)
	r := h248Reader{rest: s}
	for _, n := range r.items(0) {
		sdp = n.report(sdp, 0, sink)
		s = s[len(sink.Through(s, n.text)):]
	}
	if r.bad {
		sink.String(trace.Unparsed, strings.TrimSpace(s))
	}
	return sdp
}

// The depths at which these items stand.
const (
	transactionDepth = iota
	contextDepth
	commandDepth
)

func (n item) report(sdp []string, depth int, sink *trace.Sink) []string {
	all, head := strings.TrimSpace(n.text), sink.Through(n.name, n.value)
	switch kind, name := n.transactionKind(), n.field(); {
	case n.is("error", "er"):
		sink.String("megaco.error", all)
		sink.Decimal("megaco.error_code", n.value)
		for _, c := range n.items {
			sink.String("megaco.error_string", c.name)
		}
		return sdp
	case depth == transactionDepth && kind != "":
		id, _, _ := strings.Cut(n.value, "/")
		sink.StringIn("megaco.transaction", all, kind)
		sink.DecimalIn("megaco.transid", head, id)
	case depth == contextDepth && n.is("context", "c"):
		sink.DecimalIn("megaco.context", head, cmp.Or(contextNumbers[n.value], n.value))
	case depth == commandDepth && n.verb() != "":
		sink.StringIn("megaco.command", all, n.command())
		sink.String("megaco.termid", n.value)
	case depth > commandDepth && n.is("stream", "st"):
		sink.DecimalIn("megaco.streamid", head, n.value)
	case depth > commandDepth && name != "":
		sink.StringIn(name, all, n.value)
		if n.is("local", "l") || n.is("remote", "r") {
			return append(sdp, strings.TrimSpace(n.value))
		}
	default:
		sink.String(trace.Unparsed, all)
		return sdp
	}
	for _, c := range n.items {
		sdp = c.report(sdp, depth+1, sink)
	}
	return sdp
}

func (n item) transactionKind() string {
	switch {
	case n.is("transaction", "t"):
		return "Request"
	case n.is("reply", "p"), n.is("pending", "pn"):
		return "Reply"
	}
	return ""
}

func (n item) field() trace.Name {
	for _, f := range h248Fields {
		if n.is(f.long, f.short) {
			return f.name
		}
	}
	return ""
}
