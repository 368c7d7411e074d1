package bearer

import (
	"encoding/hex"
	"strings"
	"testing"
)

func TestEncryptedRTCP(t *testing.T) {
	const report, ten = "80c90001 780cd482 ", " da942ab3b18783275aca"
	for name, c := range map[string]struct {
		octets  string
		snapped int
		want    bool
	}{
		"from baresip":            {octets: "80cc0003780cd48221048bbad3a17e7280000001da942ab3b18783275aca", want: true},
		"a compound":              {octets: report + "21048bba d3a17e72 80000001" + ten, want: true},
		"a high index":            {octets: report + "c1234567" + ten, want: true},
		"a short tag":             {octets: report + "80000002 da942ab3", want: true},
		"a key's name":            {octets: report + "80000002 01" + ten, want: true},
		"GCM":                     {octets: report + "21048bba d3a17e72 da942ab3 b1878327 80000002", want: true},
		"snapped":                 {octets: report, snapped: 14, want: true},
		"only authenticated":      {octets: report + "00000001" + ten},
		"plain":                   {octets: report + "80cc0003 780cd482 50494e47 80000001"},
		"plain and snapped":       {octets: report, snapped: 16},
		"plain with stray octets": {octets: report + "80cc0003 780cd482 80000001 80000001 0000"},
		"a length past the end":   {octets: "80c90009 780cd482 80000001"},
	} {
		data, err := hex.DecodeString(strings.ReplaceAll(c.octets, " ", ""))
		if got := EncryptedRTCP(data, len(data)+c.snapped); got != c.want || err != nil {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}
