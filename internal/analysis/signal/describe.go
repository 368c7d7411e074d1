package signal

import (
	"cmp"
	"fmt"
	"strings"

	"uplens/internal/analysis/signal/rsl"
	"uplens/internal/analysis/signal/sdp"
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
	"uplens/internal/analysis/signal/trace"
	"uplens/internal/input/unwrap"
)

// Description is a signalling packet as a packet list shows it. Its text comes from the wire: escape it.
type Description struct {
	Protocol   string // the topmost, such as "SIP", "BSSMAP" or "M3UA"
	Summary    string
	trace.Sink // what the parsers reported
}

// Describe says what a packet holds, judging by that packet alone. It is false for other
// traffic, and for a TCP segment that starts inside a message.
func Describe(d *unwrap.Datagram) (Description, bool) {
	all := Description{Sink: trace.Sink{Payload: d.Payload}}
	switch d.Transport {
	case unwrap.UDP:
		all.add(textContent(d.Payload), d.Payload, true)
	case unwrap.SCTP:
		for c, rest, ok := ss7.NextData(d.Payload); ok; c, rest, ok = ss7.NextData(rest) {
			all.add(chunkContent(&c), c.Data, c.First)
		}
	case unwrap.TCP:
		f := flow{content: streamContent(d.Payload)}
		for p := d.Payload; f.content != foreign && len(p) > 0; {
			size, message := f.measure(p)
			size = min(cmp.Or(size, len(p)), len(p))
			if message {
				all.add(f.content, p[:size], true)
			}
			p = p[size:]
		}
	}
	return all, all.Protocol != ""
}

// add takes in the next message of the packet, or a fragment from inside one.
func (d *Description) add(c content, p []byte, fromStart bool) {
	c, p = unframe(c, p)
	if c == foreign {
		return
	}
	protocol, summary := "SCTP", "Fragment"
	if fromStart {
		sink := d.Sink // the parsers move it to the heap, which other traffic must not pay for
		protocol, summary = describe(c, p, &sink)
		d.Sink = sink
	} else if name := unitNames[c]; name != "" {
		d.Octets(trace.Name(strings.ToLower(name)), p)
	}
	if d.Protocol == "" {
		d.Protocol, d.Summary = protocol, summary
	} else if protocol != "" && len(d.Summary) < maxName {
		d.Summary += "; " + summary
	}
}

var unitNames = map[content]string{contentM3UA: "M3UA", contentSCCP: "SCCP", contentSUA: "SUA", contentRUA: "RUA"}

// describe runs the analysis's parsers on one message.
func describe(c content, p []byte, sink *trace.Sink) (protocol, summary string) {
	switch c {
	case contentSIP:
		message := sink.Text(p)
		text.ReportSIP(message, sink)
		m, _ := text.ParseSIP(message)
		sdp.Report(m.SDP, sink)
		isup := sink.OctetsOf(m.ISUPBody)
		sink.Octets("isup", isup)
		ss7.ReportISUP(isup, sink)
		return string(SIP), firstLine(message)
	case contentMGCP:
		message := sink.Text(p)
		for one := range text.SplitMGCP(message) {
			sdp.Report(text.ReportMGCP(one, sink), sink)
		}
		return string(MGCP), firstLine(message)
	case contentH248:
		message := sink.Text(p)
		for _, descriptor := range text.ReportH248(message, sink) {
			sdp.Report(descriptor, sink)
		}
		return string(H248), cmp.Or(summariseH248(message), firstLine(message))
	case contentRSL:
		m, _ := rsl.Parse(p, sink)
		return string(RSL), fmt.Sprintf("%v, channel 0x%02x", m.Type, m.Channel)
	case contentM3UA:
		return describeM3UA(p, sink)
	case contentSCCP, contentSUA, contentRUA:
		return describeUnit(c, p, sink)
	}
	switch c {
	case contentBICC:
		sink.Octets("bicc", p)
		ss7.ReportISUP(p[min(biccCICLen, len(p)):], sink)
	case contentBinaryH248:
		sink.Octets("megaco", p)
		sink.Octets(trace.Undecoded, p)
	}
	switch tunnelled := text.FindIPBCP(p); {
	case tunnelled != nil:
		message := sink.Text(tunnelled)
		sink.Octets("ipbcp", tunnelled)
		sdp.Report(message, sink)
		return string(IPBCP), keep(cmp.Or(sdp.Parse(message).IPBCP, firstLine(message)))
	case c == contentBICC:
		cic, kind, _ := parseBICC(p)
		return "BICC", fmt.Sprintf("%s, CIC %d", cmp.Or(biccNames[kind], "Message"), cic)
	case c == contentBinaryH248:
		return string(H248), "Binary encoding"
	}
	return "", ""
}

func firstLine(message string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(message), "\n")
	return keep(strings.TrimSuffix(line, "\r"))
}

func summariseH248(message string) string {
	transactions, _ := text.ParseH248(message)
	var parts []string
	for _, x := range transactions {
		kind := "Transaction "
		if x.Reply {
			kind = "Reply "
		}
		parts = append(parts, fmt.Sprint(kind, x.ID))
		for _, a := range x.Actions {
			parts = append(parts, contextName(a.Context)+": "+verbs(&a))
		}
	}
	return keep(strings.Join(parts, ", "))
}

func describeM3UA(p []byte, sink *trace.Sink) (protocol, summary string) {
	x, ok := ss7.ParseM3UA(p, sink)
	switch {
	case !ss7.IsM3UAData(p):
		return "M3UA", "Management"
	case !ok:
		return "M3UA", "Incomplete message"
	case x.Service == ss7.ServiceSCCP:
		return describe(contentSCCP, x.Data, sink)
	case x.Service == ss7.ServiceISUP && len(x.Data) > isupCICLen:
		sink.Octets("isup", x.Data)
		ss7.ReportISUP(x.Data[isupCICLen:], sink)
		return string(ISUP), cmp.Or(ss7.ISUPNames[int64(x.Data[isupCICLen])], "Message")
	case x.Service == ss7.ServiceBICC:
		return describe(contentBICC, x.Data, sink)
	}
	sink.Octets(trace.Undecoded, x.Data)
	return "M3UA", fmt.Sprint("Data for service ", x.Service)
}

func describeUnit(c content, p []byte, sink *trace.Sink) (protocol, summary string) {
	u, sound := parseUnit(c, p, sink)
	if !sound {
		return unitNames[c], "Incomplete message"
	}
	if !u.More {
		ss7.ParseParties(u.Data, sink)
		if a, ok := ss7.ParseApplication(u.Data, sink); a.RANAP {
			return string(RANAP), a.Name
		} else if ok {
			return string(BSSMAP), a.Name
		}
	}
	sink.Octets(trace.Undecoded, u.Data)
	return unitNames[c], u.Kind.String()
}
