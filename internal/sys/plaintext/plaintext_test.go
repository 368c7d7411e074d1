package plaintext

import "testing"

func TestLine(t *testing.T) {
	for in, want := range map[string]string{
		"Zoë §4.1":       "Zoë §4.1",
		"a\x1b[2Jb\r\n":  `a\x1b[2Jb\x0d\x0a`,
		"\x9b\xff":       `\x9b\xff`,
		"x\u202ey\u009b": `x\u202ey\u009b`,
	} {
		if got := Line(in); got != want {
			t.Errorf("Line(%q) = %q, want %q", in, got, want)
		}
	}
}
