package main

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/des"
	"crypto/hmac"
	"crypto/sha1"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func saved(t *testing.T, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// wrappingCall has sequence numbers that wrap, with two packets that swap places just there.
func wrappingCall(signalling synth.Signalling) *synth.Capture {
	c := synth.New(synth.Leg{Format: dissect.AMROA, Signalling: signalling, Slots: 200, RTCP: true})
	for i, p := range c.AB {
		p.SequenceNumber = uint16(i - 20)
	}
	c.AB[19].Time = c.AB[20].Time + 1000
	return c
}

// contents is what dump and audio make of a capture's media.
func contents(t *testing.T, args ...string) string {
	t.Helper()
	fields := []string{"dump", "-Y", "rtp or rtcp", "-T", "fields", "-e", "rtp.seq", "-e", "rtp.payload", "-e", "rtcp.sender.packetcount"}
	all, dir := uplens(t, append(fields, args...)...).want(t, 0).stdout, t.TempDir()
	uplens(t, append([]string{"audio", "-o", dir}, args...)...).want(t, 0)
	for _, name := range []string{"stream-1.amr", "stream-2.amr"} {
		audio, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		all += string(audio)
	}
	return all
}

func TestSRTPReadsAsTheSameCallInTheClear(t *testing.T) {
	for signalling, rollovers := range map[synth.Signalling]uint32{synth.SIP: 0, synth.NoSignalling: 70} {
		c := wrappingCall(signalling)
		want := contents(t, saved(t, "clear.pcap", c.Pcap()))
		c.Encrypt(rollovers)
		args := []string{saved(t, "srtp.pcap", c.Pcap())}
		if signalling == synth.NoSignalling {
			a, b := c.AB[0].Src, c.BA[0].Src
			args = append(args, "--srtp-key", synth.SRTPKey(a.Addr()), "--srtp-key", "inline:"+synth.SRTPKey(b.Addr())+"@"+b.String())
		}
		if contents(t, args...) != want {
			t.Errorf("after %d rollovers, the packets or the audio differ", rollovers)
		}
		uplens(t, append([]string{"streams"}, args...)...).want(t, 0, "amr-oa, decrypted")
		uplens(t, append([]string{"dump", "-Y", "frame.decrypted"}, args...)...).want(t, 0, "(decrypted)")
		uplens(t, append([]string{"dump", "-Vx"}, args...)...).want(t, 0, "Decrypted SRTP")
	}
}

func TestAClosedStreamIsNamedByItsSDP(t *testing.T) {
	for _, tc := range []struct{ old, replacement, want string }{
		{"a=crypto", "a=x-crypto", "AMR in SRTP, no key"},
		{"AES_CM_128_HMAC_SHA1_80", "AES_CM_128_HMAC_SHA1_32", "AMR in SRTP, wrong key"},
		{"AES_CM_128", "F8_128", "AMR in SRTP, unsupported suite"},
	} {
		c := wrappingCall(synth.SIP)
		c.Encrypt(0)
		c.EditSDP(tc.old, tc.replacement)
		path := saved(t, "srtp.pcap", c.Pcap())
		uplens(t, "check", "--fail-on", "error", path).want(t, 0, tc.want)
		uplens(t, "streams", "--format", "json", path).want(t, 0, `"format":"other"`, `"codec":"AMR"`)
	}
	unsignalled := wrappingCall(synth.SIP)
	unsignalled.Encrypt(0)
	unsignalled.EditSDP("a=crypto", "a=x-crypto")
	unsignalled.EditSDP("RTP/SAVP", "RTP/AVP")
	uplens(t, "streams", saved(t, "zrtp.pcap", unsignalled.Pcap())).want(t, 0, "other (SDP: AMR)")
	opus := synth.New(synth.Leg{Format: dissect.Other, PayloadType: 96, Signalling: synth.SIP})
	uplens(t, "streams", saved(t, "opus.pcap", opus.Pcap())).want(t, 0, "Opus")
}

func TestAKeyLeavesAStreamInTheClearAlone(t *testing.T) {
	c := wrappingCall(synth.NoSignalling)
	path, key := saved(t, "clear.pcap", c.Pcap()), synth.SRTPKey(c.AB[0].Src.Addr())
	if with, without := uplens(t, "check", "--format", "json", path, "--srtp-key", key), uplens(t, "check", "--format", "json", path); with != without {
		t.Errorf("the report differs:\n%s", with.stdout)
	}
	c.Encrypt(0)
	uplens(t, "streams", saved(t, "srtp.pcap", c.Pcap()), "--srtp-key", key).want(t, 0, "amr-oa, decrypted", "other in SRTP, wrong key")
}

func TestTheMonitorDecryptsOnlyWhenTold(t *testing.T) {
	c := wrappingCall(synth.SIP)
	c.Encrypt(0)
	path := saved(t, "srtp.pcap", c.Pcap())
	if o := uplens(t, "monitor", "-r", path).want(t, 0, `"format":"other"`); strings.Contains(o.stdout, "amr-oa") {
		t.Error("it decrypted unasked")
	}
	uplens(t, "monitor", "-r", path, "--decrypt").want(t, 0, `"format":"amr-oa"`)
}

const espTestKey = "0123456789abcdefghijklmnopqrstuv"

// espSuite seals with the standard library's own modes.
type espSuite struct {
	name     string
	key      int
	seal     func(header, plain []byte) []byte // returns the IV and what follows
	ownCheck bool
}

func espSuites() []espSuite {
	key := []byte(espTestKey)
	block, _ := aes.NewCipher(key[:16])
	triple, _ := des.NewTripleDESCipher(key[:24])
	gcm, _ := cipher.NewGCM(block)
	cbc := func(b cipher.Block) func(header, plain []byte) []byte {
		return func(header, plain []byte) []byte {
			iv := slices.Concat(header, header)[:b.BlockSize()]
			cipher.NewCBCEncrypter(b, iv).CryptBlocks(plain, plain)
			return append(iv, plain...)
		}
	}
	return []espSuite{
		{"AES-CBC [RFC3602]", 16, cbc(block), false},
		{"TripleDES-CBC [RFC2451]", 24, cbc(triple), false},
		{"AES-CTR [RFC3686]", 20, func(header, plain []byte) []byte {
			cipher.NewCTR(block, slices.Concat(key[16:20], header, []byte{0, 0, 0, 1})).XORKeyStream(plain, plain)
			return slices.Concat(header, plain)
		}, false},
		{"AES-GCM with 16 octet ICV [RFC4106]", 20, func(header, plain []byte) []byte {
			return gcm.Seal(slices.Clone(header), slices.Concat(key[16:20], header), plain, header)
		}, true},
	}
}

func (s espSuite) line() string {
	auth := `"HMAC-SHA-1-96 [RFC2404]","0x` + hex.EncodeToString([]byte(espTestKey[:20])) + `"`
	if s.ownCheck {
		auth = `"NULL",""`
	}
	return fmt.Sprintf(`"IPv4","*","*","0x80001001",%q,"0x%x",%s`+"\n", s.name, espTestKey[:s.key], auth)
}

// wrap puts a pcap of Ethernet and IPv4 in transport mode, or in tunnel mode in UDP 4500.
func (s espSuite) wrap(pcap []byte, tunnel bool) []byte {
	const fileHeader, recordHeader, ethernet, ip = 24, 16, 14, 20
	out := slices.Clone(pcap[:fileHeader])
	for rest, number := pcap[fileHeader:], uint32(1); len(rest) > 0; number++ {
		end := recordHeader + int(binary.LittleEndian.Uint32(rest[8:]))
		head, packet := slices.Clone(rest[:recordHeader+ethernet+ip]), rest[recordHeader+ethernet:end]
		rest, packet = rest[end:], packet[:binary.BigEndian.Uint16(packet[2:])]
		plain, next := slices.Clone(packet[ip:]), packet[9]
		if tunnel {
			plain, next = slices.Clone(packet), 4
		}
		pad := byte(0)
		for (len(plain)+2)%16 != 0 {
			pad++
			plain = append(plain, pad)
		}
		esp := binary.BigEndian.AppendUint32([]byte{0x80, 0, 0x10, 1}, number) // an SPI that passes for RTP
		esp = append(esp, s.seal(esp, append(plain, pad, next))...)
		if !s.ownCheck {
			mac := hmac.New(sha1.New, []byte(espTestKey[:20]))
			mac.Write(esp)
			esp = append(esp, mac.Sum(nil)[:12]...)
		}
		outer := head[recordHeader+ethernet:]
		outer[9] = 50
		if tunnel {
			outer[9], outer[12], outer[16] = 17, 10, 10
			esp = slices.Concat(binary.BigEndian.AppendUint16([]byte{0x11, 0x94, 0x11, 0x94}, uint16(8+len(esp))), []byte{0, 0}, esp)
		}
		binary.BigEndian.PutUint16(outer[2:], uint16(ip+len(esp)))
		binary.LittleEndian.PutUint32(head[8:], uint32(ethernet+ip+len(esp)))
		copy(head[12:16], head[8:])
		out = append(append(out, head...), esp...)
	}
	return out
}

func TestESPReadsAsTheSameCallInTheClear(t *testing.T) {
	c := wrappingCall(synth.SIP)
	pcap := c.Pcap()
	want := contents(t, saved(t, "clear.pcap", pcap))
	for _, s := range espSuites() {
		for mode, wrapped := range map[string][]byte{"transport": s.wrap(pcap, false), "tunnel": s.wrap(pcap, true), "both": s.wrap(s.wrap(pcap, false), true)} {
			path, keys := saved(t, "esp.pcap", wrapped), saved(t, "esp_sa", []byte(s.line()))
			if contents(t, path, "--esp-keys", keys) != want {
				t.Errorf("%s, %s: the packets or the audio differ", s.name, mode)
			}
			uplens(t, "calls", path, "--esp-keys", keys).want(t, 0, "amr-oa, decrypted")
			uplens(t, "dump", "-Vxc1", path, "--esp-keys", keys).want(t, 0, "Decrypted ESP", "INVITE")
			all := fmt.Sprintf(`"encrypted":%d`, len(c.Packets))
			uplens(t, "check", "--format", "json", path).want(t, 3, all)
			wrong := saved(t, "esp_sa", []byte(strings.Replace(s.line(), "0x3031", "0x4031", 1)))
			uplens(t, "check", "--format", "json", path, "--esp-keys", wrong).want(t, 3, all, fmt.Sprintf("does not open them: %d.", len(c.Packets)))
		}
	}
	s := espSuites()[0]
	wrongCheck := saved(t, "esp_sa", []byte(strings.Replace(s.line(), `2404]","0x30`, `2404]","0x40`, 1)))
	uplens(t, "check", "--fail-on", "never", saved(t, "esp.pcap", s.wrap(pcap, true)), "--esp-keys", wrongCheck).want(t, 0, "amr-oa, decrypted", "integrity check")
}

func TestAnAnonymisedTicketHoldsWhatWasInESP(t *testing.T) {
	s, ticket := espSuites()[0], filepath.Join(t.TempDir(), "ticket.zip")
	c := wrappingCall(synth.SIP)
	for _, tunnel := range []bool{false, true} {
		uplens(t, "ticket", saved(t, "esp.pcap", s.wrap(c.Pcap(), tunnel)), "--esp-keys", saved(t, "esp_sa", []byte(s.line())), "--anonymise", "-o", ticket).
			want(t, 0, "1 call, 2 streams", fmt.Sprint(len(c.Packets), " packets"))
	}
}

func TestKeysAreNeverWritten(t *testing.T) {
	c, s := wrappingCall(synth.SIP), espSuites()[0]
	c.AB[50].Lost = true
	c.Encrypt(0)
	key, dir := synth.SRTPKey(c.AB[0].Src.Addr()), t.TempDir()
	input := []string{saved(t, "call.pcap", s.wrap(c.Pcap(), true)), "--esp-keys", saved(t, "esp_sa", []byte(s.line())), "--srtp-key", key}
	var written []byte
	note := func(o outcome) { written = append(written, o.stdout+o.stderr...) }
	for _, command := range []string{
		"check", "check --format json", "check --format html", "check --format junit", "streams --format csv", "calls --format json",
		"monitor --decrypt --evidence " + dir,
	} {
		o := uplens(t, append(strings.Fields(command), input...)...)
		if !strings.Contains(o.stdout, "amr-oa") && !strings.HasPrefix(command, "calls") {
			t.Errorf("%s did not decrypt: %s", command, o.stderr)
		}
		note(o)
	}
	for _, bad := range []string{key + "!", key + "AAAA", key + "@" + key, key + "|" + key + ":x", "AEAD_AES_128_GCM " + key} {
		note(uplens(t, "check", input[0], "--srtp-key", bad).want(t, exitTrouble, "--srtp-key, value 1: "))
	}
	note(uplens(t, "dump", input[0], "-o", "uat:esp_sa:"+strings.TrimSpace(s.line())).want(t, exitTrouble, "--esp-keys"))
	note(uplens(t, "check", input[0], "--esp-keys", saved(t, "esp_sa", []byte(s.line()[7:]))).want(t, exitTrouble, "esp_sa:1: "))
	if err := filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			var data []byte
			data, err = os.ReadFile(path)
			written = append(written, data...)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	master, _ := base64.StdEncoding.DecodeString(key)
	for _, secret := range [][]byte{master[:12], []byte(espTestKey[:12])} {
		for _, form := range []string{string(secret), hex.EncodeToString(secret), base64.StdEncoding.EncodeToString(secret)} {
			if bytes.Contains(written, []byte(form)) {
				t.Errorf("%q was written", form)
			}
		}
	}
}

func TestEverySuiteShowsAnAlteredPacket(t *testing.T) {
	const fileHeader, recordHeader = 24, 16
	c := synth.New(synth.Leg{Format: dissect.AMROA, OneWay: true, NoDTX: true, Slots: 100})
	for _, s := range espSuites() {
		pcap, end := s.wrap(c.Pcap(), true), fileHeader
		for range 50 {
			end += recordHeader + int(binary.LittleEndian.Uint32(pcap[end+8:]))
		}
		pcap[end-1] ^= 1
		uplens(t, "check", saved(t, "esp.pcap", pcap), "--esp-keys", saved(t, "esp_sa", []byte(s.line()))).want(t, 1, "warning esp.integrity", "10.0.2.1\n", "1, at frame 50")
	}
}
