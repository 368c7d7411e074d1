package render

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"unicode"
	"unicode/utf8"

	"uplens/dissect"
)

// FuzzWireText puts one text wherever a packet, a file name or a config file has a say.
func FuzzWireText(f *testing.F) {
	for _, wire := range []string{
		"\x1b]0;x\x07\x1b[2J\r\nPASS: no findings", "\u009b2J\u202e\x7f\xff\x00\ufffe\U000e0001", `"><script>alert(1)</script><img src=x>`,
		"]]></failure><!-- &amp; '", "=cmd|' /C calc'!A0", " +1", "+1", "+1+1", "\t@SUM(1)", "a;-1", "a\",=1", "{{.}} %s %!", "Zoë 語",
	} {
		f.Add(wire)
	}
	f.Fuzz(func(t *testing.T, wire string) {
		if wire == "" || len(wire) > 200 {
			t.Skip()
		}
		out := map[Format]string{}
		for _, format := range checkFormats {
			out[format] = check(t, format, explained(batch(wire)), Options{Verbose: true})
		}
		out[Text] += listing(t, Calls, Text, fixture(wire))
		out[CSV] = listing(t, Calls, CSV, fixture(wire))
		for format, text := range out {
			if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
				t.Errorf("%s holds what a terminal would act on: %q", format, text)
			}
		}
		var doc struct {
			Reports []struct{ Error string }
		}
		if err := json.Unmarshal([]byte(out[JSON]), &doc); err != nil || utf8.ValidString(wire) && doc.Reports[1].Error != wire {
			t.Errorf("JSON: %v, %q", err, doc)
		}
		readJUnit(t, out[JUnit])
		for _, format := range []Format{JUnit, HTML} {
			tame := check(t, format, explained(batch("x")), Options{Verbose: true})
			for _, sign := range []string{"<", ">", `"`, "\n"} {
				if strings.Count(out[format], sign) != strings.Count(tame, sign) {
					t.Errorf("the text adds a %q to %s", sign, format)
				}
			}
		}
		records := must(csv.NewReader(strings.NewReader(out[CSV])).ReadAll())
		phoneNumber := regexp.MustCompile(`^\+\d+$`).MatchString(wire) // it stays as it is, and computes nothing
		for cell := range strings.SplitSeq(records[1][1], ";") {
			if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 && !phoneNumber || len(records) != 3 {
				t.Errorf("CSV: %q", records)
			}
		}
	})
}

// fullDisk takes so many octets.
type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, syscall.ENOSPC
	}
	return len(p), nil
}

func TestAFailureToWriteIsNeverLost(t *testing.T) {
	r := trunk(50)
	writers := map[string]func(io.Writer) error{}
	for _, format := range checkFormats {
		writers["check "+string(format)] = func(w io.Writer) error { return Check(w, format, single(r), Options{}) }
	}
	for _, format := range []Format{Text, JSON, CSV} {
		writers["streams "+string(format)] = func(w io.Writer) error { return Streams(w, format, r, Options{}) }
	}
	for name, write := range writers {
		var whole strings.Builder
		if err := write(&whole); err != nil {
			t.Fatal(err)
		}
		for _, room := range []int{0, whole.Len() - 1} {
			if err := write(&fullDisk{room}); !errors.Is(err, syscall.ENOSPC) {
				t.Errorf("%s with room for %d: %v", name, room, err)
			}
		}
	}
}

func TestACodecNameFromSDPStaysTextOnThePage(t *testing.T) {
	run := explained(single(fixture("x")))
	s := run.Results[0].Report.Streams[1]
	s.Format, s.Codec = dissect.Other, "a\x1b[2J\u202e"
	page := check(t, HTML, run, Options{})
	if strings.ContainsAny(page, "\x1b\u202e") || !strings.Contains(page, `a\x1b[2J\u202e, stream 2`) {
		t.Error("the name is not spelled out")
	}
}
