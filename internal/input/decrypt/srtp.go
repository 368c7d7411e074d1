package decrypt

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"
)

const (
	rtpHeaderLen = 12
	// searchedRollovers is how many rollover counts are tried on a stream that began before the
	// capture: 93 hours at 50 packets a second.
	searchedRollovers = 256
	// maxEpochs bounds what a stream remembers for the views, and maxContexts the keys that are kept expanded.
	maxEpochs, maxContexts = 1024, 64
)

// Opener decrypts SRTP and SRTCP. The zero value is ready. It is for one goroutine at a time.
// What it returns lasts until its next call.
type Opener struct {
	contexts map[use]*srtp.Context
	rtp      rtp.Header
	rtcp     rtcp.Header
	plain    []byte
}

// use is a key in the hands of one sender. A context remembers every SSRC that it has seen, so none is shared.
type use struct {
	key  SRTPKey
	ssrc uint32
}

// context returns nil for an unsupported key.
func (o *Opener) context(k SRTPKey, ssrc uint32) *srtp.Context {
	if c := o.contexts[use{k, ssrc}]; c != nil || !k.Supported() {
		return c
	}
	var options []srtp.ContextOption
	if k.mki != "" {
		options = append(options, srtp.MasterKeyIndicator([]byte(k.mki)))
	}
	if k.clear {
		options = append(options, srtp.SRTPNoEncryption())
	}
	master := []byte(k.master)
	c, _ := srtp.CreateContext(master[:k.suite.key], master[k.suite.key:], k.suite.profile, options...) // the lengths are checked
	if o.contexts == nil || len(o.contexts) == maxContexts {
		o.contexts = map[use]*srtp.Context{}
	}
	o.contexts[use{k, ssrc}] = c
	return c
}

func ssrcOf(packet []byte) uint32 { return binary.BigEndian.Uint32(packet[8:]) }

// open returns nil unless the tag proves both the key and the rollover count.
func (o *Opener) open(c *srtp.Context, packet []byte, rollovers uint32) []byte {
	if c == nil {
		return nil
	}
	o.plain = slices.Grow(o.plain[:0], len(packet))
	c.SetROC(ssrcOf(packet), rollovers)
	plain, _ := c.DecryptRTP(o.plain, packet, &o.rtp)
	return plain
}

// RTCP returns the packet in the clear, or nil if none of the keys fits.
func (o *Opener) RTCP(packet []byte, keys ...SRTPKey) []byte {
	const headerLen = 8
	if len(packet) < headerLen {
		return nil
	}
	o.plain = slices.Grow(o.plain[:0], len(packet))
	for _, k := range keys {
		if c := o.context(k, binary.BigEndian.Uint32(packet[4:])); c != nil {
			if plain, err := c.DecryptRTCP(o.plain, packet, &o.rtcp); err == nil {
				return plain
			}
		}
	}
	return nil
}

// Epoch is a stretch of a stream with one key and one rollover count.
type Epoch struct {
	From      uint64 // the frame of its first packet
	Key       SRTPKey
	Rollovers uint32
}

// Again opens a packet of a stream that a Sender has followed, in any order. It returns nil if the packet did not open then.
func (o *Opener) Again(epochs []Epoch, frame uint64, packet []byte) []byte {
	next := sort.Search(len(epochs), func(i int) bool { return epochs[i].From > frame })
	if next == 0 || len(packet) < rtpHeaderLen {
		return nil
	}
	e := epochs[next-1]
	c := o.context(e.Key, ssrcOf(packet))
	if plain := o.open(c, packet, e.Rollovers); plain != nil {
		return plain
	}
	return o.open(c, packet, e.Rollovers+1) // the epochs of a live capture lag behind its packets
}

// Sender follows the key and the packet index (RFC 3711 §3.3.1) of one SSRC. The zero value knows neither.
type Sender struct {
	// Epochs only grows.
	Epochs  []Epoch
	key     SRTPKey
	context *srtp.Context
	index   int64 // of the last packet that opened
	// misses counts the packets in a row that did not.
	misses uint64
}

// Key returns that of the last packet that opened.
func (s *Sender) Key() SRTPKey { return s.key }

// Rekey says that there are new keys to try.
func (s *Sender) Rekey() { s.misses = 0 }

// Open returns the packet in the clear, or nil if no key fits. It asks for keys only when the last one fails.
func (s *Sender) Open(o *Opener, frame uint64, packet []byte, keys func() []SRTPKey) []byte {
	if len(packet) < rtpHeaderLen {
		return nil
	}
	number := binary.BigEndian.Uint16(packet[2:])
	likely := uint32(max(s.index+int64(int16(number-uint16(s.index))), 0) >> 16)
	rollovers, plain := likely, o.open(s.context, packet, likely)
	if plain == nil {
		rollovers, plain = s.search(o, packet, likely, keys())
	}
	if plain == nil {
		return nil
	}
	s.index, s.misses = int64(rollovers)<<16|int64(number), 0
	if n := len(s.Epochs); n == 0 || n < maxEpochs && (s.Epochs[n-1].Rollovers != rollovers || s.Epochs[n-1].Key != s.key) {
		s.Epochs = append(s.Epochs, Epoch{frame, s.key, rollovers})
	}
	return plain
}

// search tries every key. A wrong key must stay cheap, so only the 1st, 2nd, 4th… miss in a row tries every rollover count.
func (s *Sender) search(o *Opener, packet []byte, likely uint32, keys []SRTPKey) (rollovers uint32, plain []byte) {
	try := func(count uint32) bool {
		for _, k := range keys {
			c := o.context(k, ssrcOf(packet))
			if rollovers, plain = count, o.open(c, packet, count); plain != nil {
				s.key, s.context = k, c
				return true
			}
		}
		return false
	}
	s.misses++
	if try(likely) || s.misses&(s.misses-1) != 0 {
		return rollovers, plain
	}
	for count := uint32(0); count < searchedRollovers && !try(count); {
		count++
	}
	return rollovers, plain
}
