package monitor

import (
	"encoding/base64"
	"encoding/hex"
	"strings"
	"testing"
)

func TestMetricsOfADecryptedCallHoldNoKey(t *testing.T) {
	c := markerless(0, 2)
	c.Encrypt(0)
	m, _ := recordsOf(t, Options{MaxPeers: 8}, c)
	wantMetrics(t, m, `findings_total{rule="rtp.marker-missing",severity="error"} 1`) // only decryption shows it
	_, page := get(m, "/metrics")
	_, inline, _ := strings.Cut(c.Signalling[0].Message.Body, "inline:")
	key, err := base64.StdEncoding.DecodeString(inline[:16])
	must(t, err)
	if strings.Contains(page, inline[:16]) || strings.Contains(page, hex.EncodeToString(key)) {
		t.Errorf("a key is in:\n%s", page)
	}
}
