package config

import (
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/report"
	"uplens/layers"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// v1 is a file as users have it: it must read the same for ever.
const v1 = "testdata/v1.yaml"

func wantV1(name string) *Config {
	at := func(text string) options.Selector { return must(options.ParseSelector(text)) }
	return &Config{
		Name: name,
		Analysis: options.Analysis{
			Profiles:    []options.Scoped[dissect.Profile]{{Value: dissect.ProfileAoIP, Selector: at("10.1.0.0/16")}},
			Formats:     []options.Scoped[dissect.Format]{{Value: dissect.AMRBE, Selector: at("pt=112")}},
			ModeSets:    []options.Scoped[layers.ModeSet]{{Value: 0b10010101, Selector: at("10.1.0.0/16")}},
			Transcoders: []options.Selector{at("10.1.0.5")},
			Reaction:    800 * time.Millisecond,
			Drift:       400 * time.Millisecond,
		},
		Severities: map[report.RuleID]report.Severity{"amr.mode-jump": report.Error, "rtp.reordered": report.Info},
		Limits:     options.Limits{MaxLoss: new(0.5), MaxJitter: new(30 * time.Millisecond)},
		Expectations: []options.Expectation{
			{Line: 26, AtLeast: 2, Format: dissect.AMRBE, Profile: dissect.ProfileAoIP, Selector: at("10.1.0.0/16")},
			{Line: 30, AtMost: new(0), Format: dissect.Other},
		},
		Waivers: []Waiver{{Line: 34, Rule: "rtp.marker-missing", Selector: at("10.1.0.7"), Reason: "The vendor's fix is due in release 4.2 (ticket 1831)."}},
	}
}

func TestVersion1ReadsTheSameHoweverItWasSaved(t *testing.T) {
	text := string(must(os.ReadFile(v1)))
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		return must(unicode.UTF16(order, bom).NewEncoder().String(crlf))
	}
	for name, saved := range map[string]string{
		"plain": text, "CRLF": crlf, "BOM": "\ufeff" + crlf, "CR": strings.ReplaceAll(text, "\n", "\r"),
		"no-break spaces":  strings.ReplaceAll(text, " ", "\u00a0"),
		"no last line end": strings.TrimSpace(text), "closed document": text + "---\n",
		"UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16BE unmarked": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"other spellings": strings.NewReplacer("[0, 2, 4, 7]", "0,2,4,7", "percent: 0.5", "percent: 0.5 %", "30ms", "30 ms",
			"amr-be", "AMR-BE", "error", "Error", "version: 1", `version: "1"`).Replace(text),
	} {
		path := filepath.Join(t.TempDir(), "uplens.yaml")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := Load(path); err != nil || !reflect.DeepEqual(got, wantV1(path)) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestTheManualShowsTheSameFile(t *testing.T) {
	if !strings.Contains(string(must(os.ReadFile("../../../docs/config.md"))), string(must(os.ReadFile(v1)))) {
		t.Fatal("docs/config.md does not hold", v1)
	}
}

var faults = map[string]string{
	"":                                       `c: it is empty: the file must say "version: 1"`,
	"waivers:":                               `c:1: the file must say "version: 1"`,
	"new: x\nversion: 2":                     `c:2: version "2" is unknown`,
	"V\nwaiver: []":                          `c:2: unknown key "waiver": use expect, formats,`,
	"V\nexpect:\nexpect:":                    `c:3: "expect" is already set on line 2`,
	"V\n---\nV":                              "c:2: a second YAML document",
	"V\nthresholds:\n\tjitter: 1s":           "c:3: not valid YAML",
	"```yaml":                                "c:1: not valid YAML",
	"V\n# caf\xe9":                           "c:2: this line is not UTF-8",
	"V\n\n# \x1b[2J":                         "c:3: this line holds a control character",
	"V\nthresholds:\n  jitter: 30":           `c:3: "30" is not a time`,
	"V\nthresholds:\n  jitter:":              "c:3: the value is missing",
	"V\nthresholds: {drift: -1s}":            `c:2: "-1s" is not a time`,
	"V\nthresholds:\n  loss_percent: 0,5":    `c:3: "0,5" is not a percentage`,
	"V\nthresholds: {loss_percent: nan}":     `c:2: "nan" is not a percentage`,
	"V\nthresholds: [1]":                     `c:2: expected "key: value"`,
	"V\nseverities:\n  gate.los: info":       `c:3: unknown rule "gate.los": did you mean gate.loss?`,
	"V\nseverities:\n  something-else: x":    `c:3: unknown rule "something-else": "uplens rules" lists them`,
	"V\nseverities:\n  gate.loss: off":       `c:3: unknown severity "off"`,
	"V\nprofiles: aoip":                      "c:2: expected a list",
	"V\nprofiles:\n- select: ':1'":           `c:3: this entry needs "profile"`,
	"V\nformats:\n- format: amr":             `c:3: unknown format "amr"`,
	"V\nmode_sets:\n- modes:\n  - 12.2":      `c:4: "12.2" is not a mode`,
	"V\nmode_sets:\n- modes: []":             "c:3: a mode set needs a mode",
	"V\ntranscoders: [mgw]":                  `c:2: "mgw" is not a selector`,
	"V\ntranscoders:\n- [10.0.0.1]":          "c:3: expected a single value",
	"V\nexpect:\n- format: pcma":             "c:3: an expectation needs at_least",
	"V\nexpect:\n- at_least: -1":             `c:3: "-1" is not a number of streams`,
	"V\nexpect: [{at_least: 2, at_most: 1}]": "c:2: at_most is below at_least",
	"V\nwaivers:\n- rule: gate.loss":         `c:3: this entry needs "reason"`,
	"V\nwaivers:\n- reason: ' '":             "c:3: the value is missing",
	"V\nwaivers:\n- select:":                 "c:3: the value is missing",
	"V\nwaivers: &a [*a]":                    `c:2: expected "key: value"`,
}

func withVersion(text string) []byte { return []byte(strings.ReplaceAll(text, "V", "version: 1")) }

func TestErrorsGiveTheLineAndTheCause(t *testing.T) {
	for text, want := range faults {
		if _, err := Parse("c", withVersion(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: %v, want %s", text, err, want)
		}
	}
}

func TestAnOversizedFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big")
	if err := os.WriteFile(path, []byte(strings.Repeat("#", maxSize+1)), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path); err == nil || !strings.HasSuffix(err.Error(), "is larger than 4 MiB") {
		t.Fatal(err)
	}
}

func TestFlagsWinOverTheFile(t *testing.T) {
	inside := netip.MustParseAddrPort("10.1.0.7:4000")
	for flag, want := range map[string]dissect.Profile{
		"rtp": dissect.ProfileRTP, "nb@:4000": dissect.ProfileNb, "nb@:5000": dissect.ProfileAoIP,
	} {
		var given options.Analysis
		if err := given.Add("profile", flag); err != nil {
			t.Fatal(err)
		}
		cfg, err := LoadWith(v1, given)
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := options.Pick(cfg.Analysis.Profiles, inside, inside, 0); got.Value != want {
			t.Errorf("--profile %s gives %v, want %v", flag, got.Value, want)
		}
	}
}

func TestExpectationsInWords(t *testing.T) {
	for want, e := range map[string]options.Expectation{
		"at least 2 streams of amr-be under profile aoip at 10.1.0.0/16": wantV1("").Expectations[0],
		"exactly 1 stream":  {AtLeast: 1, AtMost: new(1)},
		"at most 3 streams": {AtMost: new(3)},
		"2 to 4 streams":    {AtLeast: 2, AtMost: new(4)},
	} {
		if e.String() != want {
			t.Errorf("%v, want %s", e, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(must(os.ReadFile(v1)))
	for text := range faults {
		f.Add(withVersion(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if c, err := Parse("c", text); (c == nil) == (err == nil) || err != nil && !strings.HasPrefix(err.Error(), "c:") {
			t.Fatal(c, err)
		}
	})
}

func TestALateShareOfZeroIsNotTheDefault(t *testing.T) {
	c, err := Parse("c.yaml", []byte("version: 1\nthresholds: {late_share: 0}"))
	if err != nil {
		t.Fatal(err)
	}
	if got := c.Analysis.WithDefaults().Hearing.LatePercent; got > 1e-9 {
		t.Errorf("it is %g%%", got)
	}
}
