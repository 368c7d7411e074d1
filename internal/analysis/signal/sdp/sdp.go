// Package sdp reads the media streams of a session description (RFC 4566) as it is really
// written. It skips what it does not understand and never refuses a description.
package sdp

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The limits on one description.
const (
	MaxStreams = 16
	MaxFormats = 64
	MaxCrypto  = 16
)

// Format is one payload type of an m= line. Its strings are parts of the parsed text.
type Format struct {
	Type      uint8
	Name      string // empty without an rtpmap
	ClockRate int    // 0 when missing
	Channels  int    // 0 when missing
	Fmtp      string // in lower case
}

// Kind is the media type of an m= line together with its transport.
type Kind uint8

// The kinds. The secure ones have a profile such as RTP/SAVP.
const (
	NotRTP Kind = iota
	Audio
	SecureAudio
	Video
	SecureVideo
)

// Stream is one m= line with its attributes.
type Stream struct {
	Kind Kind
	// Addr is invalid when missing, a host name or "$". Port is 0 when rejected or "$".
	Addr            netip.Addr
	Port            uint16
	Formats         []Format
	Ptime, MaxPtime time.Duration
	Sends, Receives bool
	Encrypted       bool
	// Crypto holds the values of its a=crypto lines (RFC 4568).
	Crypto []string
	// OoBTC is the attribute 3gOoBTC, by which a node of a 3GPP SIP-I core makes itself known (TS 29.231).
	OoBTC bool
	// NoRTCP is set by b=RS:0 (RFC 3556 §2), which leaves a sender no bandwidth for reports.
	NoRTCP bool
}

// Session is a session description.
type Session struct {
	Streams []Stream
	// IPBCP is the message type of Q.1970, such as "Request"; empty in other SDP.
	IPBCP string
	// Clipped is set when streams or formats beyond the limits were left out.
	Clipped bool
}

// Parse reads a description. Of the alternatives that H.248 allows, it reads the first.
func Parse(text string) Session {
	var s Session
	defaults := Stream{Sends: true, Receives: true}
	current := &defaults
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if len(line) < 2 || line[1] != '=' {
			continue
		}
		switch value := line[2:]; line[0] | 0x20 {
		case 'v':
			if len(s.Streams) > 0 {
				return s
			}
		case 'c':
			current.Addr = address(value)
		case 'b':
			current.NoRTCP = current.NoRTCP || strings.EqualFold(strings.ReplaceAll(value, " ", ""), "RS:0")
		case 'm':
			if len(s.Streams) == MaxStreams {
				s.Clipped = true
				return s
			}
			s.Streams = append(s.Streams, defaults)
			current = &s.Streams[len(s.Streams)-1]
			s.media(current, value)
		case 'a':
			s.attribute(current, value)
		}
	}
	return s
}

func address(value string) netip.Addr {
	_, value = word(value)
	_, value = word(value)
	value, _ = word(value)
	value, _, _ = strings.Cut(value, "/")
	addr, _ := netip.ParseAddr(strings.Trim(value, "[]"))
	return addr.WithZone("").Unmap()
}

func (s *Session) media(m *Stream, value string) {
	kind, value := word(strings.ToLower(value))
	port, value := word(value)
	proto, value := word(value)
	port, _, _ = strings.Cut(port, "/")
	m.Port = uint16(number(port, 1<<16-1))
	switch {
	case !strings.Contains(proto, "rtp/"):
		return
	case kind == "audio" || kind == "-": // H.248 and IPBCP may leave it open
		m.Kind = Audio
	case kind == "video":
		m.Kind = Video
	default:
		return
	}
	if strings.Contains(proto, "savp") {
		m.Kind, m.Encrypted = m.Kind+SecureAudio-Audio, true
	}
	m.Formats = make([]Format, 0, min(1+strings.Count(value, " "), MaxFormats))
	for item := range strings.FieldsSeq(value) {
		pt, err := strconv.ParseUint(item, 10, 7)
		switch {
		case err != nil || m.format(item) != nil:
		case len(m.Formats) == MaxFormats:
			s.Clipped = true
		default:
			m.Formats = append(m.Formats, Format{Type: uint8(pt)})
		}
	}
}

func (s *Session) attribute(m *Stream, text string) {
	name, value, _ := strings.Cut(text, ":")
	first, rest := word(value)
	switch name = strings.ToLower(strings.TrimSpace(name)); name {
	case "rtpmap":
		if f := m.format(first); f != nil {
			encoding, clock, _ := strings.Cut(unquote(rest), "/")
			clock, channels, _ := strings.Cut(clock, "/")
			f.Name, f.ClockRate, f.Channels = unquote(encoding), number(clock, 1<<24), number(channels, 1<<8)
		}
	case "fmtp":
		if f := m.format(first); f != nil && f.Fmtp == "" {
			f.Fmtp = strings.ToLower(rest)
		} else if f != nil && len(f.Fmtp) < 1024 {
			f.Fmtp += ";" + strings.ToLower(rest)
		}
	case "ptime":
		m.Ptime = milliseconds(first)
	case "maxptime":
		m.MaxPtime = milliseconds(first)
	case "3goobtc":
		m.OoBTC = true
	case "sendrecv", "sendonly", "recvonly", "inactive":
		m.Sends, m.Receives = strings.Contains(name, "send"), strings.Contains(name, "recv")
	case "crypto":
		m.Encrypted = true
		if len(m.Crypto) < MaxCrypto {
			m.Crypto = append(slices.Clip(m.Crypto), value)
		}
	case "ipbcp":
		s.IPBCP = rest
	}
}

func milliseconds(text string) time.Duration {
	whole, _, _ := strings.Cut(unquote(text), ".")
	return time.Duration(number(whole, 1<<16)) * time.Millisecond
}

func (m *Stream) format(text string) *Format {
	pt, err := strconv.ParseUint(text, 10, 7)
	for i := range m.Formats {
		if err == nil && m.Formats[i].Type == uint8(pt) {
			return &m.Formats[i]
		}
	}
	return nil
}

// Param returns a format parameter that is a number or a list of them, without quotes or spaces. The name is in lower case.
// Parameters may be parted by semicolons, commas or spaces; one without a value reads as "1".
func (f Format) Param(name string) (value string, ok bool) { return f.param(name, inList) }

// Word is like Param, for a value that is one word, such as "nb-swb" or "-1". It is empty for a parameter that is absent.
func (f Format) Word(name string) string {
	value, _ := f.param(name, func(r rune) bool { return r != ';' && r != ',' && r != ' ' && r != '\t' })
	return value
}

func (f Format) param(name string, inValue func(rune) bool) (value string, ok bool) {
	for rest := f.Fmtp; ; {
		before, after, found := strings.Cut(rest, name)
		if !found {
			return "", false
		}
		rest = after
		if before != "" && inName(before[len(before)-1]) || after != "" && inName(after[0]) {
			continue
		}
		after, found = strings.CutPrefix(strings.TrimSpace(after), "=")
		if !found {
			return "1", true
		}
		after = strings.TrimSpace(after)
		after = after[:len(after)-len(strings.TrimLeftFunc(after, inValue))]
		return strings.Trim(strings.Map(dropFiller, after), ","), true
	}
}

func inList(r rune) bool { return '0' <= r && r <= '9' || r == ',' || isFiller(r) }

func inName(c byte) bool { return c == '-' || 'a' <= c && c <= 'z' }

func isFiller(r rune) bool { return r == ' ' || r == '\t' || r == '"' || r == '\'' }

func dropFiller(r rune) rune {
	if isFiller(r) {
		return -1
	}
	return r
}

func word(s string) (first, rest string) {
	s = strings.TrimSpace(s)
	for i := range len(s) {
		if s[i] == ' ' || s[i] == '\t' {
			return s[:i], strings.TrimSpace(s[i:])
		}
	}
	return s, ""
}

func unquote(s string) string { return strings.TrimFunc(s, isFiller) }

// number reads a decimal number up to limit; anything else is 0.
func number(s string, limit int) int {
	n, err := strconv.Atoi(strings.TrimSpace(s))
	if err != nil || n < 0 || n > limit {
		return 0
	}
	return n
}
