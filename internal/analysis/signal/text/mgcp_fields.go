package text

import (
	"strings"

	"uplens/internal/analysis/signal/trace"
)

// MGCPParameter is a parameter line (RFC 3435 §3.2.2), or an item of one, that has a field.
type MGCPParameter struct {
	Code, Title string
	Field       trace.Name
}

// MGCPParameters lists the lines that have fields.
var MGCPParameters = []MGCPParameter{
	{"B", "BearerInformation", "mgcp.param.bearerinfo"}, {"C", "CallId", "mgcp.param.callid"},
	{"D", "DigitMap", "mgcp.param.digitmap"}, {"E", "ReasonCode", "mgcp.param.reasoncode"},
	{"F", "RequestedInfo", "mgcp.param.reqinfo"}, {"I", "ConnectionId", "mgcp.param.connectionid"},
	{"K", "ResponseAck", "mgcp.param.rspack"}, {"L", "LocalConnectionOptions", "mgcp.param.localconnectionoptions"},
	{"M", "ConnectionMode", "mgcp.param.connectionmode"}, {"N", "NotifiedEntity", "mgcp.param.notifiedentity"},
	{"O", "ObservedEvents", "mgcp.param.observedevents"}, {"P", "ConnectionParameters", "mgcp.param.connectionparam"},
	{"R", "RequestedEvents", "mgcp.param.reqevents"}, {"RM", "RestartMethod", "mgcp.param.restartmethod"},
	{"S", "SignalRequests", "mgcp.param.signalreq"}, {"X", "RequestIdentifier", "mgcp.param.requestid"},
	{"Z", "SpecificEndpointId", "mgcp.param.specificendpointid"},
}

// MGCPOptions lists the items of LocalConnectionOptions that have fields.
var MGCPOptions = []MGCPParameter{
	{"a", "Codecs", "mgcp.param.localconnectionoptions.a"}, {"nt", "Type of network", "mgcp.param.localconnectionoptions.nt"},
	{"e", "Echo cancellation", "mgcp.param.localconnectionoptions.e"}, {"s", "Silence suppression", "mgcp.param.localconnectionoptions.s"},
}

// MGCPCounters lists the items of ConnectionParameters, which are numbers.
var MGCPCounters = []MGCPParameter{
	{"PS", "Packets sent", "mgcp.param.connectionparam.ps"}, {"OS", "Octets sent", "mgcp.param.connectionparam.os"},
	{"PR", "Packets received", "mgcp.param.connectionparam.pr"}, {"OR", "Octets received", "mgcp.param.connectionparam.or"},
	{"PL", "Packets lost", "mgcp.param.connectionparam.pl"}, {"JI", "Jitter", "mgcp.param.connectionparam.ji"},
	{"LA", "Latency", "mgcp.param.connectionparam.la"},
}

// fieldOf gives an empty name for a code that is not in the list.
func fieldOf(list []MGCPParameter, code string) trace.Name {
	for _, p := range list {
		if strings.EqualFold(p.Code, strings.TrimSpace(code)) {
			return p.Field
		}
	}
	return ""
}

// ReportMGCP gives the fields of one message's first line and parameters, and returns its SDP.
func ReportMGCP(s string, sink *trace.Sink) (sdp string) {
	sink.String("mgcp", s)
	line, s := cutLine(s)
	first, line := cutWord(line)
	transaction, line := cutWord(line)
	sink.String("mgcp.transid", transaction)
	if first != "" && isDigit(first[0]) {
		sink.Decimal("mgcp.rsp.rspcode", first)
		sink.String("mgcp.rsp.rspstring", line)
	} else {
		endpoint, version := cutWord(line)
		sink.String("mgcp.req.verb", first)
		sink.String("mgcp.req.endpoint", endpoint)
		sink.String("mgcp.version", version)
	}
	sdp, _ = headers(s, func(code, value string) { reportMGCPParameter(code, value, sink) })
	return sdp
}

func reportMGCPParameter(code, value string, sink *trace.Sink) {
	switch name, line := fieldOf(MGCPParameters, code), sink.Through(code, value); {
	case hasPrefix(code, "x-"):
		sink.String("mgcp.param.extension", line)
	case name == "":
		sink.String(trace.Unparsed, line)
	case is(code, "l", "l"):
		sink.String(name, line)
		for item := range strings.SplitSeq(value, ",") {
			code, value, _ := strings.Cut(item, ":")
			if name := fieldOf(MGCPOptions, code); name != "" {
				sink.StringIn(name, item, strings.TrimSpace(value))
			} else if is(strings.TrimSpace(code), "p", "p") {
				sink.DecimalIn("mgcp.param.localconnectionoptions.p", item, strings.TrimSpace(value))
			}
		}
	case is(code, "p", "p"):
		sink.String(name, line)
		for item := range strings.SplitSeq(value, ",") {
			code, value, _ := strings.Cut(item, "=")
			if name := fieldOf(MGCPCounters, code); name != "" {
				sink.DecimalIn(name, item, strings.TrimSpace(value))
			}
		}
	default:
		sink.StringIn(name, line, value)
	}
}
