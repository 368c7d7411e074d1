package synth

import (
	"crypto/sha256"
	"encoding/base64"
	"net/netip"
	"slices"
	"strings"

	"github.com/pion/srtp/v3"
)

const srtpKeyLen, srtpSaltLen = 16, 14

func masterKey(host netip.Addr) []byte {
	sum := sha256.Sum256(host.AsSlice())
	return sum[:srtpKeyLen+srtpSaltLen]
}

// SRTPKey is the inline value of the key with which a host sends after Encrypt.
func SRTPKey(host netip.Addr) string { return base64.StdEncoding.EncodeToString(masterKey(host)) }

// Encrypt turns all RTP and RTCP into SRTP with AES_CM_128_HMAC_SHA1_80, and puts the keys in its SIP.
// The sequence numbers have wrapped so many times before. It sets each packet's EditWire.
func (c *Capture) Encrypt(rollovers uint32) {
	contexts := map[netip.Addr]*srtp.Context{}
	contextOf := func(p *Packet) *srtp.Context {
		host := p.Src.Addr()
		if contexts[host] == nil {
			master := masterKey(host)
			context, err := srtp.CreateContext(master[:srtpKeyLen], master[srtpKeyLen:], srtp.ProtectionProfileAes128CmHmacSha1_80)
			must(err)
			contexts[host] = context
		}
		return contexts[host]
	}
	streams := map[netip.AddrPort]Packets{}
	for _, p := range c.Packets.Where(func(p *Packet) bool { return p.RTP != nil }) {
		streams[p.Src] = append(streams[p.Src], p)
	}
	for _, stream := range streams {
		index := int64(rollovers) << 16
		for i, p := range stream {
			if i == 0 {
				index += int64(p.SequenceNumber)
			}
			index += int64(int16(p.SequenceNumber - uint16(index)))
			context, count := contextOf(p), uint32(index>>16)
			p.EditWire = func(plain []byte) []byte {
				context.SetROC(p.SSRC, count)
				sealed, err := context.EncryptRTP(nil, slices.Clone(plain), nil)
				must(err)
				return sealed
			}
		}
	}
	for _, p := range c.RTCP {
		context := contextOf(p)
		p.EditWire = func(plain []byte) []byte {
			sealed, err := context.EncryptRTCP(nil, slices.Clone(plain), nil)
			must(err)
			return sealed
		}
	}
	for _, p := range c.Signalling {
		if m := p.Message; strings.Contains(m.Body, "RTP/AVP") {
			m.Body = strings.Replace(m.Body, "RTP/AVP", "RTP/SAVP", 1) + lines("a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:%s\n", SRTPKey(p.Src.Addr()))
		}
	}
}
