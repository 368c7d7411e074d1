package text

import (
	"encoding/hex"
	"strconv"
	"strings"
)

// H248Transaction is a transaction request or reply (H.248.1 annex B).
type H248Transaction struct {
	Reply   bool
	ID      uint32
	Error   string // the code of an error of the whole transaction
	Actions []H248Action
	Text    string
}

// H248Action holds the commands for one context.
type H248Action struct {
	Context  string
	Error    string
	Commands []H248Command
}

// H248Verb is the long name of a command.
type H248Verb string

// The commands that bear on media.
const (
	Add      H248Verb = "Add"
	Modify   H248Verb = "Modify"
	Move     H248Verb = "Move"
	Subtract H248Verb = "Subtract"
	Notify   H248Verb = "Notify"
)

var h248Verbs = map[string]H248Verb{
	"add": Add, "a": Add, "modify": Modify, "mf": Modify, "move": Move, "mv": Move,
	"subtract": Subtract, "s": Subtract, "notify": Notify, "n": Notify,
	"auditvalue": "AuditValue", "av": "AuditValue", "auditcapability": "AuditCapability", "ac": "AuditCapability",
	"servicechange": "ServiceChange", "sc": "ServiceChange",
}

// H248Command is a command or its reply.
type H248Command struct {
	Verb        H248Verb
	Termination string
	Error       string
	Streams     []H248Stream
	IPBCP       string // the SDP that it tunnels (Q.1950 annex A.7)
}

// H248Stream is one stream of a Media descriptor.
type H248Stream struct{ ID, Mode, Local, Remote string }

// The header of TPKT (RFC 1006 §6), which frames a message on TCP.
const (
	TPKTHeaderLen = 4
	TPKTVersion   = 3
)

// IsH248 reports whether p starts with the header of a text message.
func IsH248(p []byte) bool {
	for n := 0; n < 8 && len(p) > 0 && isSpace(p[0]); n++ {
		p = p[1:]
	}
	if hasPrefix(p, "megaco") {
		p = p[5:]
	} else if len(p) == 0 || p[0] != '!' {
		return false
	}
	return len(p) > 3 && p[1] == '/' && isDigit(p[2]) && isSpace(p[3])
}

// ParseH248 returns the transactions that are whole, and whether all were.
func ParseH248(s string) (transactions []H248Transaction, whole bool) {
	_, s = cutWord(s) // version
	_, s = cutWord(s) // sender
	r := h248Reader{rest: s}
	for _, n := range r.items(0) {
		id, _, _ := strings.Cut(n.value, "/") // a reply may come in segments
		number, err := strconv.ParseUint(id, 10, 32)
		x := H248Transaction{Reply: n.is("reply", "p"), ID: uint32(number), Error: n.errorCode(), Text: n.text}
		if err != nil || !x.Reply && !n.is("transaction", "t") {
			continue
		}
		for _, c := range n.items {
			if c.is("context", "c") {
				x.Actions = append(x.Actions, c.action())
			}
		}
		transactions = append(transactions, x)
	}
	return transactions, !r.bad
}

func (n item) errorCode() string {
	for _, c := range n.items {
		if c.is("error", "er") {
			return c.value
		}
	}
	return ""
}

// command drops the "O-" of an optional command and the "W-" of a wildcarded reply.
func (n item) command() string { return n.name[strings.LastIndexByte(n.name, '-')+1:] }

func (n item) verb() H248Verb { return h248Verbs[strings.ToLower(n.command())] }

func (n item) action() H248Action {
	a := H248Action{Context: n.value, Error: n.errorCode()}
	for _, c := range n.items {
		verb := c.verb()
		if verb == "" {
			continue
		}
		command := H248Command{Verb: verb, Termination: c.value, Error: c.errorCode(), IPBCP: c.tunnelled()}
		for _, d := range c.items {
			if d.is("media", "m") {
				command.Streams = d.streams("1", command.Streams)
			}
		}
		a.Commands = append(a.Commands, command)
	}
	return a
}

func (n item) streams(id string, all []H248Stream) []H248Stream {
	s := H248Stream{ID: id}
	for _, d := range n.items {
		switch {
		case d.is("stream", "st"):
			all = d.streams(d.value, all)
		case d.is("local", "l"):
			s.Local = d.value
		case d.is("remote", "r"):
			s.Remote = d.value
		case d.is("localcontrol", "o"):
			for _, property := range d.items {
				if property.is("mode", "mo") {
					s.Mode = property.value
				}
			}
		}
	}
	if s != (H248Stream{ID: id}) {
		all = append(all, s)
	}
	return all
}

// tunnelled finds IPBCP in a "bit" parameter, as hexadecimal or as it is.
func (n item) tunnelled() string {
	if n.is("bit", "bit") {
		octets, err := hex.DecodeString(strings.Join(strings.Fields(n.value), ""))
		if err != nil {
			octets = []byte(n.value)
		}
		return string(FindIPBCP(octets))
	}
	for _, c := range n.items {
		if s := c.tunnelled(); s != "" {
			return s
		}
	}
	return ""
}
