package anonymise

import (
	"fmt"
	"strings"

	"uplens/internal/analysis/signal/text"
)

// h248 writes the transactions again from what the analysis reads of them.
func (s *standIns) h248(message string) string {
	transactions, whole := text.ParseH248(message)
	if !whole || len(transactions) == 0 {
		return ""
	}
	head := strings.Fields(message)
	version := head[0][len(head[0])-1:]
	out := fmt.Sprintf("MEGACO/%s %s\r\n", s.terms(version), s.sender(head[1]))
	for _, x := range transactions {
		kind, items := "Transaction", s.h248Error(x.Error)
		if x.Reply {
			kind = "Reply"
		}
		for _, a := range x.Actions {
			var commands []string
			for _, c := range a.Commands {
				commands = append(commands, s.h248Command(&c))
			}
			context := a.Context
			if !counter.MatchString(context) {
				context = s.terms(context)
			}
			items = append(items, h248Item("Context", context, append(commands, s.h248Error(a.Error)...)))
		}
		out += h248Item(kind, fmt.Sprint(x.ID), items) + "\r\n"
	}
	return out
}

// sender rewrites the mId, and leaves its port out.
func (s *standIns) sender(id string) string {
	if host, _, bracketed := strings.Cut(id, "]"); bracketed {
		return s.names(host + "]")
	}
	return "<" + s.word(id) + ">"
}

func (s *standIns) h248Command(c *text.H248Command) string {
	var streams, items []string
	for _, stream := range c.Streams {
		var parts []string
		if stream.Mode != "" {
			parts = append(parts, "LocalControl { Mode = "+s.terms(stream.Mode)+" }")
		}
		if stream.Local != "" {
			parts = append(parts, "Local {\r\n"+s.sdp(stream.Local)+"}")
		}
		if stream.Remote != "" {
			parts = append(parts, "Remote {\r\n"+s.sdp(stream.Remote)+"}")
		}
		streams = append(streams, h248Item("Stream", s.terms(stream.ID), parts))
	}
	if len(streams) > 0 {
		items = append(items, "Media { "+strings.Join(streams, ", ")+" }")
	}
	if c.IPBCP != "" && c.Verb == text.Notify {
		items = append(items, fmt.Sprintf("ObservedEvents = 1 { bt/tind { bit = %X } }", s.ipbcp(c.IPBCP)))
	} else if c.IPBCP != "" {
		items = append(items, fmt.Sprintf("Signals { bt/bit { bit = %X } }", s.ipbcp(c.IPBCP)))
	}
	return h248Item(string(c.Verb), s.names(c.Termination), append(items, s.h248Error(c.Error)...))
}

func (s *standIns) h248Error(code string) []string {
	if code == "" {
		return nil
	}
	return []string{"Error = " + s.terms(code) + " { }"}
}

func h248Item(name, value string, items []string) string {
	if len(items) == 0 {
		return name + " = " + value
	}
	return name + " = " + value + " { " + strings.Join(items, ", ") + " }"
}
