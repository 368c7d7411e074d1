package signal

import (
	"cmp"
	"fmt"
	"strings"

	"uplens/internal/analysis/signal/sdp"
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
	"uplens/internal/input/unwrap"
)

// Description is a signalling packet as a packet list shows it. Its text comes from the wire: escape it.
type Description struct {
	Protocol string // such as "SIP", "BSSMAP" or "M3UA"
	Summary  string
	Lines    []string // of a text protocol
}

// Describe says what a packet holds, judging by that packet alone. It is false for other
// traffic, and for a TCP segment that starts inside a message.
func Describe(d *unwrap.Datagram) (Description, bool) {
	var all Description
	switch d.Transport {
	case unwrap.UDP:
		all = describe(textContent(d.Payload), d.Payload)
	case unwrap.SCTP:
		for c, rest, ok := ss7.NextData(d.Payload); ok; c, rest, ok = ss7.NextData(rest) {
			if found := chunkContent(&c); c.First {
				all.add(describe(found, c.Data))
			} else if found != foreign {
				all.add(Description{Protocol: "SCTP", Summary: "Fragment"})
			}
		}
	case unwrap.TCP:
		f := flow{content: streamContent(d.Payload)}
		for p := d.Payload; f.content != foreign && len(p) > 0; {
			size, message := f.measure(p)
			size = min(cmp.Or(size, len(p)), len(p))
			if message {
				all.add(describe(f.content, p[:size]))
			}
			p = p[size:]
		}
	}
	return all, all.Protocol != ""
}

// add takes in the next message of the same packet.
func (d *Description) add(next Description) {
	switch {
	case d.Protocol == "":
		*d = next
	case next.Protocol != "":
		if len(d.Summary) < maxName {
			d.Summary += "; " + next.Summary
		}
		d.Lines = append(d.Lines, next.Lines...)
	}
}

func describe(c content, p []byte) Description {
	c, p = unframe(c, p)
	switch c {
	case contentSIP:
		return describeText(SIP, string(p), "")
	case contentMGCP:
		return describeText(MGCP, string(p), "")
	case contentH248:
		return describeText(H248, string(p), summariseH248(string(p)))
	case contentIPBCP:
		return describeIPBCP(p, Description{})
	case contentBinaryH248:
		return describeIPBCP(p, Description{Protocol: string(H248), Summary: "Binary encoding"})
	case contentBICC:
		cic, kind, _ := parseBICC(p)
		return describeIPBCP(p, Description{Protocol: "BICC", Summary: fmt.Sprintf("%s, CIC %d", cmp.Or(biccNames[kind], "Message"), cic)})
	case contentM3UA:
		return describeM3UA(p)
	case contentSCCP, contentSUA, contentRUA:
		return describeUnit(c, p)
	}
	return Description{}
}

// describeText uses the first line where the summary is empty.
func describeText(protocol Protocol, message, summary string) Description {
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(message, "\r\n", "\n")), "\n")
	return Description{string(protocol), keep(cmp.Or(summary, lines[0])), lines}
}

func summariseH248(message string) string {
	transactions, _ := text.ParseH248(message)
	var parts []string
	for _, x := range transactions {
		part := fmt.Sprint("Transaction ", x.ID)
		if x.Reply {
			part = fmt.Sprint("Reply ", x.ID)
		}
		parts = append(parts, part)
		for _, a := range x.Actions {
			parts = append(parts, contextName(a.Context)+": "+verbs(&a))
		}
	}
	return strings.Join(parts, ", ")
}

func describeIPBCP(p []byte, carrier Description) Description {
	if message := text.FindIPBCP(p); message != "" {
		return describeText(IPBCP, message, sdp.Parse(message).IPBCP)
	}
	return carrier
}

func describeM3UA(p []byte) Description {
	d := Description{Protocol: "M3UA"}
	switch x, ok := ss7.ParseM3UA(p); {
	case !ss7.IsM3UAData(p):
		d.Summary = "Management"
	case !ok:
		d.Summary = "Incomplete message"
	case x.Service == ss7.ServiceSCCP:
		return describeUnit(contentSCCP, x.Data)
	case x.Service == ss7.ServiceBICC:
		return describe(contentBICC, x.Data)
	default:
		d.Summary = fmt.Sprint("Data for service ", x.Service)
	}
	return d
}

func describeUnit(c content, p []byte) Description {
	protocol := [...]string{contentSCCP: "SCCP", contentSUA: "SUA", contentRUA: "RUA"}[c]
	u, sound := parseUnit(c, p)
	switch a, ok := ss7.ParseApplication(u.Data); {
	case !sound:
		return Description{Protocol: protocol, Summary: "Incomplete message"}
	case !ok || u.More:
		return Description{Protocol: protocol, Summary: u.Kind.String()}
	case a.RANAP:
		return Description{Protocol: string(RANAP), Summary: a.Name}
	default:
		return Description{Protocol: string(BSSMAP), Summary: a.Name}
	}
}
