package anonymise

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"
)

// standIns are given in the order of first use, so that none tells anything of what it stands for.
type standIns struct {
	taken     map[netip.Addr]bool
	addresses map[netip.Addr]netip.Addr
	last      map[netip.Addr]netip.Addr // by the start of the range
	serials   map[serialKey]uint32
	counts    map[serialKind]uint32
}

type serialKind uint8

const (
	wordSerial serialKind = iota
	numberSerial
	macSerial
	pointCodeSerial
	tunnelSerial
	digitSerial
)

type serialKey struct {
	kind  serialKind
	value string
}

func newStandIns(hosts []netip.Addr) standIns {
	s := standIns{map[netip.Addr]bool{}, map[netip.Addr]netip.Addr{}, map[netip.Addr]netip.Addr{}, map[serialKey]uint32{}, map[serialKind]uint32{}}
	for _, host := range hosts {
		s.taken[host] = true
	}
	return s
}

func (s *standIns) serial(kind serialKind, value string) uint32 {
	key := serialKey{kind, value}
	if s.serials[key] == 0 {
		s.counts[kind]++
		s.serials[key] = s.counts[kind]
	}
	return s.serials[key]
}

// rangeFor keeps a private address private, since that is how a host behind a NAT shows.
func rangeFor(a netip.Addr) netip.Addr {
	switch {
	case a.Is6() && a.IsPrivate():
		return netip.MustParseAddr("fd3f:ff00::")
	case a.Is6():
		return netip.MustParseAddr("3fff::")
	case a.IsPrivate():
		return netip.MustParseAddr("172.29.0.0")
	case a.IsLoopback():
		return netip.MustParseAddr("127.29.0.0")
	}
	return netip.MustParseAddr("198.19.0.0")
}

// Address returns the stand-in of an address. The unspecified one, which means a hold, stands for itself.
func (s *standIns) Address(a netip.Addr) netip.Addr {
	a = a.WithZone("")
	if !a.IsValid() || a.IsUnspecified() {
		return a
	}
	if a.Is4In6() {
		return netip.AddrFrom16(s.Address(a.Unmap()).As16())
	}
	if known, ok := s.addresses[a]; ok {
		return known
	}
	start := rangeFor(a)
	next, used := s.last[start]
	if !used {
		next = start
	}
	s.taken[a] = true
	for next = next.Next(); s.taken[next]; {
		next = next.Next()
	}
	s.last[start], s.addresses[a] = next, next
	return next
}

// End returns the stand-in of an endpoint, which has the same port.
func (s *standIns) End(end netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(s.Address(end.Addr()), end.Port())
}

// octets returns the stand-in of an address of 4 or 16 octets.
func (s *standIns) octets(address []byte) []byte {
	a, _ := netip.AddrFromSlice(address)
	return s.Address(a).AsSlice()
}

func (s *standIns) mac(address []byte) []byte {
	const local = 0x02
	return be.AppendUint32([]byte{local | address[0]&1, 0xa5}, s.serial(macSerial, string(address)))
}

func (s *standIns) teid(id uint32) []byte {
	return be.AppendUint32(nil, s.serial(tunnelSerial, fmt.Sprint(id)))
}

// word replaces an address by an address, a number by a number, and anything else by hexadecimal digits.
func (s *standIns) word(word string) string {
	const branchCookie = "z9hG4bK" // RFC 3261 §8.1.1.7
	if a, err := netip.ParseAddr(word); err == nil {
		return s.Address(a).String()
	}
	if rest, ok := strings.CutPrefix(word, branchCookie); ok {
		return fmt.Sprintf("%sf%04d", branchCookie, s.serial(wordSerial, rest))
	}
	if strings.Trim(word, "0123456789") == "" {
		return fmt.Sprintf("999%07d", s.serial(numberSerial, word))
	}
	return fmt.Sprintf("f%04d", s.serial(wordSerial, strings.ToLower(word)))
}

// A token is a quoted name, an address with its port, or a word. What lies between tokens is punctuation.
var (
	nameToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\[[0-9a-fA-F:.]+\](?::\d{1,5}\b)?|\d+\.\d+\.\d+\.\d+:\d{1,5}\b|[^ \t<>@:;,=/?&*$+]+`)
	termToken = regexp.MustCompile(`[^ \t:;,=/*$"]+`)
	quantity  = regexp.MustCompile(`^(\d{1,5}|\d{1,3}(\.\d{1,2})?(-\d{1,3}(\.\d{1,2})?)?|90000|192000)$`)
)

// names rewrites text that names people, hosts or calls. Only the words of its grammar stay.
func (s *standIns) names(text string) string {
	return nameToken.ReplaceAllStringFunc(text, func(token string) string {
		if end, err := netip.ParseAddrPort(token); err == nil {
			return s.End(end).String()
		}
		if a, err := netip.ParseAddr(strings.Trim(token, "[]")); err == nil && token[0] == '[' {
			return "[" + s.Address(a).String() + "]"
		}
		if nameWords[strings.ToLower(token)] {
			return token
		}
		return s.word(strings.Trim(token, `"`))
	})
}

// terms rewrites text that describes media or a protocol's options. Known words and small quantities stay.
func (s *standIns) terms(text string) string {
	return termToken.ReplaceAllStringFunc(text, func(token string) string {
		if termWords[strings.ToLower(token)] || quantity.MatchString(token) {
			return token
		}
		return s.word(token)
	})
}

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var nameWords = setOf(`sip sips tel urn service sos 2.0 udp tcp tls sctp ws wss tag branch received rport lr user phone phone-context
	transport expires anonymous anonymous.invalid rtpbridge mgw ip rtp root`)

var termWords = setOf(`invite ack bye cancel options register prack update info refer notify subscribe message publish
	100rel timer precondition replaces refresher uac uas sip q.850 cause
	audio video image application text rtp avp avpf savp savpf udp tls tcp udptl t38 - as rs rr ct tias
	amr amr-wb evs gsm gsm-efr gsm-hr gsm-hr-08 pcma pcmu g722 g723 g729 g726-32 cn red clearmode telephone-event opus ilbc speex l16
	vnd.3gpp.iufp h263 h264 h265 vp8
	mode-set octet-align crc robust-sorting interleaving mode-change-period mode-change-capability mode-change-neighbor max-red
	maxframes channels annexb yes no br br-send br-recv bw bw-send bw-recv nb wb swb fb nb-wb nb-swb nb-fb wb-swb cmr dtx dtx-recv
	hf-only evs-mode-switch ch-aw-recv -1 ptime maxptime
	sendrecv sendonly recvonly inactive loopback confrnce netwloop netwtest sendreceive receiveonly so rc sr in lb send recv
	qos local remote e2e none mandatory optional request accepted confused rejected
	aes_cm_128_hmac_sha1_80 aes_cm_128_hmac_sha1_32 aes_256_cm_hmac_sha1_80 aes_256_cm_hmac_sha1_32 aead_aes_128_gcm aead_aes_256_gcm
	p a c e s nt on off ps os pr or pl ji la`)
