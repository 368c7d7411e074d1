package rsl

import "testing"

func FuzzParse(f *testing.F) {
	f.Add([]byte("\x7e\x73\x01\x09\xf8\x00\x01\xf0\xc0\x00\x02\x02\xf1\x0f\xa4\xf4\x02\xf2\x62\x64\x01\x03"))
	f.Fuzz(func(t *testing.T, p []byte) {
		if m, sound := Parse(p, nil); sound && (m.Type.String() == "" || m.Channel != p[3]) {
			t.Errorf("%+v", m)
		}
	})
}
