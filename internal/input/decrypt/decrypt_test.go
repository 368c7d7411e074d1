package decrypt

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/pion/srtp/v3"
)

func unhex(text string) []byte {
	b, err := hex.DecodeString(text)
	if err != nil {
		panic(err)
	}
	return b
}

// The master key and salt of RFC 3711 B.3, and a packet that two other implementations made with them.
const (
	vectorKey    = "e1f97a0d3e018be0d64fa32c06de41390ec675ad498afeebb6960b3aabe6"
	vectorHeader = "800f1234decafbadcafebabe"
	vectorSealed = vectorHeader + "4e55dc4ce79978d88ca4d215949d2402" + "b78d6acc99ea179b8dbb"
)

var vectorInline = base64.StdEncoding.EncodeToString(unhex(vectorKey))

func open(s *Sender, packet []byte, keys []SRTPKey) []byte {
	return s.Open(new(Opener), 1, packet, func() []SRTPKey { return keys })
}

func TestEveryFormOfAKeyOpensTheVector(t *testing.T) {
	for _, text := range []string{
		vectorInline, "inline:" + vectorInline + "|2^31", vectorKey, " " + vectorInline + "\r\n",
		"a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:" + vectorInline,
	} {
		keys, err := ParseSRTPKey(text)
		if got := open(new(Sender), unhex(vectorSealed), keys); err != nil || !bytes.Equal(got, unhex(vectorHeader+strings.Repeat("ab", 16))) {
			t.Errorf("%q gives %x, %v", text, got, err)
		}
		if shown := fmt.Sprintf("%v %+v %#v", keys, keys, keys); strings.Contains(shown, "master") || strings.Contains(shown, string(unhex(vectorKey))) {
			t.Errorf("a key prints as %q", shown)
		}
	}
}

func TestSRTPWithoutATagIsUnsupported(t *testing.T) {
	for parameter, want := range map[string]bool{"UNAUTHENTICATED_SRTP": false, "UNENCRYPTED_SRTP": true} {
		if keys := ParseCrypto("1 AES_CM_128_HMAC_SHA1_80 inline:" + vectorKey + " " + parameter); len(keys) != 1 || keys[0].Supported() != want {
			t.Errorf("%s: %v", parameter, keys)
		}
	}
}

func TestEverySuiteWithAnMKIAndLateRollovers(t *testing.T) {
	plain := unhex(vectorHeader + "0102030405")
	for _, s := range suites {
		master := bytes.Repeat([]byte{7}, s.key+s.salt)
		inline := base64.StdEncoding.EncodeToString(master) + "|2^20|258:4"
		given, _ := ParseSRTPKey(inline)
		for rollovers, opens := range map[uint32]bool{0: true, searchedRollovers - 1: true, searchedRollovers: false} {
			sealer, err := srtp.CreateContext(master[:s.key], master[s.key:], s.profile, srtp.MasterKeyIndicator([]byte{0, 0, 1, 2}))
			if err != nil {
				t.Fatal(err)
			}
			sealer.SetROC(0xcafebabe, rollovers)
			sealed, _ := sealer.EncryptRTP(nil, plain, nil)
			for _, keys := range [][]SRTPKey{given, ParseCrypto("2 " + s.name + " inline:" + inline)} {
				if got := open(new(Sender), sealed, keys); bytes.Equal(got, plain) != opens {
					t.Errorf("%s after %d rollovers gives %x", s.name, rollovers, got)
				}
			}
		}
	}
}

func TestSteadySRTPAllocatesNothing(t *testing.T) {
	var s Sender
	var o Opener
	keys, _ := ParseSRTPKey(vectorInline)
	packet := unhex(vectorSealed)
	if n := testing.AllocsPerRun(100, func() { s.Open(&o, 1, packet, func() []SRTPKey { return keys }) }); n != 0 || len(s.Epochs) != 1 {
		t.Errorf("%v allocations, %d epochs", n, len(s.Epochs))
	}
}

const (
	espKey  = "000102030405060708090a0b0c0d0e0f"
	espLine = `"IPv4","192.0.2.*","198.51.100.0/24","0x00001001","AES-CBC [RFC3602]","0x` + espKey + `","HMAC-SHA-1-96 [RFC2404]","0x1011"`
)

func TestAssociationsAreFoundByAddressesAndSPI(t *testing.T) {
	table, err := ParseAssociations("esp_sa", "# a comment\r\n\r\n"+espLine+`,"32-bit","0x00000000"`+"\r\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		src, dst string
		spi      uint32
		want     int
	}{
		{"c0000209", "c6336401", 0x1001, 1}, {"c0000309", "c6336401", 0x1001, 0}, {"c0000209", "c6336501", 0x1001, 0},
		{"c0000209", "c6336401", 0x1002, 0}, {"c0000209" + espKey[8:], "c6336401" + espKey[8:], 0x1001, 0},
	} {
		if got := table.Find(nil, unhex(c.src), unhex(c.dst), c.spi); len(got) != c.want {
			t.Errorf("%+v finds %d", c, len(got))
		}
	}
}

func TestABadKeyFileGivesItsLineAndNoKey(t *testing.T) {
	for _, c := range [][3]string{
		{`"IPv4",`, ``, "8 quoted fields"}, {"IPv4", espKey, "protocol"}, {"192.0.2.*", espKey, "source"}, {"192.0.2.*", "192.0.2.1*", "source"},
		{"0x00001001", "0x" + espKey, "SPI"}, {"AES-CBC", espKey, "encryption is not"}, {"HMAC-SHA-1-96", espKey, "authentication is not"},
		{"0e0f", "0e0f10", "17 octets"}, {"0e0f", "0e0g", "not hexadecimal"}, {"0x1011", "0x10 11", "not hexadecimal"},
	} {
		_, err := ParseAssociations("esp_sa", espLine+"\n\n"+strings.Replace(espLine, c[0], c[1], 1))
		if text := fmt.Sprint(err); !strings.HasPrefix(text, "esp_sa:3: ") || !strings.Contains(text, c[2]) || strings.Contains(text, espKey[:12]) {
			t.Errorf("%q for %q: %v", c[1], c[0], err)
		}
	}
}

func FuzzSRTP(f *testing.F) {
	f.Add("1 AES_CM_128_HMAC_SHA1_80 inline:"+vectorInline, unhex(vectorSealed))
	f.Add("1 AEAD_AES_128_GCM inline:"+vectorKey[:56]+"|1:4 UNENCRYPTED_SRTP", unhex(vectorSealed))
	f.Fuzz(func(t *testing.T, text string, packet []byte) {
		given, err := ParseSRTPKey(text)
		if (err == nil) == (len(given) == 0) {
			t.Fatalf("%d keys, and the error %v", len(given), err)
		}
		keys := append(given, ParseCrypto(text)...)
		for _, plain := range [][]byte{open(new(Sender), packet, keys), new(Opener).RTCP(packet, keys...)} {
			if plain != nil && len(plain) >= len(packet) {
				t.Fatal("the tag is still there")
			}
		}
	})
}

func FuzzESP(f *testing.F) {
	packet := append(unhex("0000100100000001"), make([]byte, 60)...)
	f.Add(espLine, packet)
	for _, name := range []string{"AES-CTR", "AES-GCM"} {
		f.Add(`"Any","*","*","*","`+name+`","0x`+espKey+`01020304","NULL","","64-bit","1"`, packet)
	}
	f.Fuzz(func(t *testing.T, text string, packet []byte) {
		table, err := ParseAssociations("esp_sa", text)
		if err != nil {
			return
		}
		for _, a := range table.Find(nil, unhex("c0000209"), unhex("c6336401"), 0x1001) {
			if plain, _ := new(ESPOpener).Open(nil, a, packet); plain != nil && len(plain) != len(packet)-a.HeaderLen()-a.icv {
				t.Fatalf("%d octets out of %d", len(plain), len(packet))
			}
		}
	})
}
