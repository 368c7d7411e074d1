package rules_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

const espKey = "0123456789abcdefghijklmnopqrstuv"

// inESP builds a stream in transport mode with null encryption, in UDP (RFC 3948). The packets at some places have a wrong check value.
func inESP(first, count int) (c *capture, altered packets) {
	c = synth.New(synth.Leg{Format: dissect.AMROA, OneWay: true, NoDTX: true, Slots: 100})
	for i, p := range c.AB {
		src, dst, wrong := p.Src, p.Dst, first <= i && i < first+count
		p.Src, p.Dst = netip.AddrPortFrom(src.Addr(), 4500), netip.AddrPortFrom(dst.Addr(), 4500)
		p.EditWire = func(rtp []byte) []byte {
			pad := -(len(rtp) + 2) & 3
			esp := octets("x00001001 x%08x x%04x x%04x x%04x x0000 x%x x%x x%02x11", i+1, src.Port(), dst.Port(), 8+len(rtp), rtp, []byte{1, 2, 3}[:pad], pad)
			mac := hmac.New(sha256.New, []byte(espKey))
			mac.Write(esp)
			if esp = append(esp, mac.Sum(nil)[:16]...); wrong {
				return synth.Flip(-1)(esp)
			}
			return esp
		}
	}
	return c, c.AB[first : first+count]
}

func TestESPIntegrity(t *testing.T) {
	keys := filepath.Join(t.TempDir(), "esp_sa")
	line := fmt.Sprintf(`"IPv4","*","*","0x00001001","NULL","","HMAC-SHA-256-128 [RFC4868]","0x%x"`, espKey)
	if err := os.WriteFile(keys, []byte(line), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		first, count int
		fires        bool
	}{{50, 0, false}, {50, 1, true}, {50, 16, true}, {50, 17, false}, {0, 3, false}, {97, 3, false}, {0, 100, false}} {
		c, altered := inESP(test.first, test.count)
		if r := checktest.Run(t, c, "--esp-keys "+keys); test.fires {
			r.Want(checktest.Warning("esp.integrity", altered...))
		} else if r.Want(); r.Input.Decrypted != 100 {
			t.Errorf("%+v: %d packets were opened", test, r.Input.Decrypted)
		}
	}
	c, altered := inESP(50, 1)
	altered[0].Lost = true
	checktest.Run(t, c, "--esp-keys "+keys).Want(checktest.Warning(report.SequenceGap, c.AB[51]))
}
