package decrypt

import (
	"crypto/cipher"
	"crypto/hmac"
	"crypto/subtle"
	"encoding/binary"
	"hash"
	"net/netip"
	"slices"
)

// ESPHeaderLen is the size of the SPI and the sequence number.
const ESPHeaderLen = 8

// mode is how a block cipher is run.
type mode uint8

const (
	modeNull mode = iota
	modeCBC       // RFC 2405, RFC 2451, RFC 3602
	modeCTR       // RFC 3686
	modeGCM       // RFC 4106
)

// Association is the keys of one direction of ESP.
type Association struct {
	src, dst hosts
	mode     mode
	block    cipher.Block
	aead     cipher.AEAD
	salt     []byte // of CTR and GCM
	iv, icv  int
	hash     func() hash.Hash // nil where the check value is not checked, or GCM does it
	authKey  []byte
	high     []byte // the upper half of an extended sequence number, or nil
}

// hosts is the addresses that have these bits. The zero value is all.
type hosts struct{ bits, mask []byte }

func (h hosts) contains(addr []byte) bool {
	if h.mask != nil && len(addr) != len(h.mask) {
		return false
	}
	for i, mask := range h.mask {
		if addr[i]&mask != h.bits[i]&mask {
			return false
		}
	}
	return true
}

func hostsOf(network netip.Prefix) hosts {
	h := hosts{network.Addr().AsSlice(), make([]byte, network.Addr().BitLen()/8)}
	for bit := range network.Bits() {
		h.mask[bit/8] |= 0x80 >> (bit % 8)
	}
	return h
}

// Associations is a table of ESP keys. It never changes once read, so any goroutine may use it.
type Associations struct {
	bySPI  map[uint32][]*Association
	anySPI []*Association
}

// Find appends the associations that may have sent a packet between two addresses of 4 or 16 octets.
func (t *Associations) Find(found []*Association, src, dst []byte, spi uint32) []*Association {
	for _, list := range [...][]*Association{t.bySPI[spi], t.anySPI} {
		for _, a := range list {
			if a.src.contains(src) && a.dst.contains(dst) {
				found = append(found, a)
			}
		}
	}
	return found
}

// HeaderLen is the size of what comes before the encrypted part: SPI, sequence number and IV.
func (a *Association) HeaderLen() int { return ESPHeaderLen + a.iv }

// Integrity is what a packet's check value shows.
type Integrity uint8

// The outcomes.
const (
	Unchecked Integrity = iota
	Authentic
	Altered // or the authentication key is wrong
)

// ESPOpener decrypts ESP. The zero value is ready. It is for one goroutine at a time.
type ESPOpener struct {
	macs    map[*Association]hash.Hash
	scratch [64]byte
}

// Open decrypts a whole ESP packet into the space of buffer, and returns its data with the trailer.
// That is nil where the packet cannot be of this association. Only GCM can tell a wrong encryption key.
func (o *ESPOpener) Open(buffer []byte, a *Association, packet []byte) ([]byte, Integrity) {
	end := len(packet) - a.icv
	if end <= a.HeaderLen() {
		return nil, Unchecked
	}
	iv, body := packet[ESPHeaderLen:a.HeaderLen()], packet[a.HeaderLen():end]
	plain := slices.Grow(buffer[:0], len(body))[:len(body)]
	switch a.mode {
	case modeNull:
		copy(plain, body)
	case modeCBC: // by the block, since cipher.NewCBCDecrypter allocates
		size := a.block.BlockSize()
		if len(body)%size != 0 {
			return nil, Unchecked
		}
		for at := 0; at < len(body); at += size {
			a.block.Decrypt(plain[at:], body[at:])
		}
		subtle.XORBytes(plain, plain, packet[ESPHeaderLen:end])
	case modeCTR:
		const size = 16
		nonce, stream := append(append(o.scratch[:0], a.salt...), iv...), o.scratch[size:2*size]
		for at := 0; at < len(body); at += size {
			a.block.Encrypt(stream, binary.BigEndian.AppendUint32(nonce, uint32(at/size+1)))
			subtle.XORBytes(plain[at:], body[at:], stream)
		}
	case modeGCM:
		nonce := append(append(o.scratch[:0], a.salt...), iv...)
		header := append(append(append(nonce[len(nonce):], packet[:4]...), a.high...), packet[4:ESPHeaderLen]...)
		if _, err := a.aead.Open(plain[:0], nonce, packet[a.HeaderLen():], header); err != nil {
			return nil, Altered
		}
		return plain, Authentic
	}
	return plain, o.check(a, packet[:end], packet[end:])
}

func (o *ESPOpener) check(a *Association, covered, icv []byte) Integrity {
	if a.hash == nil {
		return Unchecked
	}
	mac := o.macs[a]
	if mac == nil {
		if o.macs == nil {
			o.macs = map[*Association]hash.Hash{}
		}
		mac = hmac.New(a.hash, a.authKey)
		o.macs[a] = mac
	}
	mac.Reset()
	mac.Write(covered)
	mac.Write(a.high)
	if hmac.Equal(mac.Sum(o.scratch[:0])[:len(icv)], icv) {
		return Authentic
	}
	return Altered
}
