package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/report/config"
)

const maxWorkers = 256

const selectorHelp = `A SELECTOR is an address, a network, address:port, :port, :port-port or pt=N; or on ATM and
TDM a name such as port0, mpls:1000, atm:1/40/8 or ts17.`

// analysisFlags are the flags of every command that judges packets.
type analysisFlags struct {
	given   options.Analysis
	keys    keyFlags
	config  string
	workers int
}

func (f *analysisFlags) add(cmd *cobra.Command) {
	fs := cmd.Flags()
	for flag, usage := range map[string]string{
		"profile":    "hold streams to profile `NAME[@SELECTOR]`: " + strings.Join(names(dissect.Profiles()), ", "),
		"decode-as":  "read payloads as `FORMAT[@SELECTOR]`, such as amr-be@pt=112",
		"mode-set":   "the negotiated AMR `MODES[@SELECTOR]`, such as 0,2,4,7@10.0.0.0/24",
		"transcoder": "hold the sender at `ADDRESS` to the mode rules of a transcoder",
	} {
		fs.Var(listValue(func(text string) error { return f.given.Add(flag, text) }), flag, usage)
	}
	f.keys.add(fs)
	fs.StringVar(&f.config, "config", "", "read node names, profiles, thresholds and waivers from a YAML `FILE`")
	fs.IntVar(&f.workers, "workers", 0, "judge on `N` cores (default all)")
	complete(cmd, "profile", names(dissect.Profiles()))
	complete(cmd, "decode-as", names(dissect.Formats()))
}

// load reads the config file, if there is one, and lays the flags over it. It may be called again.
func (f *analysisFlags) load() (*config.Config, error) {
	if f.workers < 0 || f.workers > maxWorkers {
		return nil, fmt.Errorf("--workers must be from 1 to %d", maxWorkers)
	}
	given, err := f.keys.addTo(f.given)
	if err != nil {
		return nil, err
	}
	return config.LoadWith(f.config, given)
}

// captureFlags are those of the commands that analyse a capture and show all or some of its streams.
type captureFlags struct {
	input     inputFlags
	analysis  analysisFlags
	selection selectionFlags
}

func (f *captureFlags) add(cmd *cobra.Command) {
	f.input.addFiles(cmd)
	f.analysis.add(cmd)
	f.selection.add(cmd)
}

// listValue is a flag that may be repeated.
type listValue func(text string) error

func (add listValue) Set(text string) error { return add(text) }
func (listValue) String() string            { return "" }
func (listValue) Type() string              { return "stringArray" } // tells completion that it repeats

// choiceValue is a flag that takes one of a few words.
type choiceValue[T ~string] struct {
	value   *T
	choices []string
}

// addChoice adds such a flag, with completion. Its default is what value holds.
func addChoice[T ~string](cmd *cobra.Command, value *T, name, usage string, choices ...T) {
	v := choiceValue[T]{value, names(choices)}
	cmd.Flags().Var(v, name, usage+": "+strings.Join(v.choices, ", "))
	complete(cmd, name, v.choices)
}

func (v choiceValue[T]) Set(text string) error {
	if text = strings.ToLower(text); !slices.Contains(v.choices, text) {
		return errors.New("use one of " + strings.Join(v.choices, ", "))
	}
	*v.value = T(text)
	return nil
}

func (v choiceValue[T]) String() string { return string(*v.value) }
func (choiceValue[T]) Type() string     { return "NAME" }

func complete(cmd *cobra.Command, flag string, words []string) {
	// It fails only for a flag that was never added.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func names[T any](values []T) []string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = fmt.Sprint(v)
	}
	return words
}

const sizePrefixes = "KMGTP"

var sizeForm = regexp.MustCompile(`(?i)^(\d+(?:\.\d+)?) ?(?:([` + sizePrefixes + `])i?)?B?$`)

// sizeValue is a flag for a number of octets. Every prefix is a power of 1024.
type sizeValue struct {
	octets      *int64
	least, most int64
}

func newSize(octets *int64, usual, least, most int64) sizeValue {
	*octets = usual
	return sizeValue{octets, least, most}
}

func (v sizeValue) Set(text string) error {
	parts := sizeForm.FindStringSubmatch(text)
	if parts == nil {
		return errors.New("write a size such as 512M or 2G")
	}
	size, _ := strconv.ParseFloat(parts[1], 64) // too many digits give infinity
	if parts[2] != "" {
		size *= float64(int64(1024) << (10 * strings.Index(sizePrefixes, strings.ToUpper(parts[2]))))
	}
	if size < float64(v.least) || size > float64(v.most) {
		return fmt.Errorf("it must be from %s to %s", sizeText(v.least), sizeText(v.most))
	}
	*v.octets = int64(size)
	return nil
}

func (v sizeValue) String() string { return sizeText(*v.octets) }
func (sizeValue) Type() string     { return "SIZE" }

func sizeText(octets int64) string {
	prefix := ""
	for i := 0; octets >= 1024 && octets%1024 == 0; i++ {
		octets, prefix = octets/1024, sizePrefixes[i:i+1]
	}
	return strconv.FormatInt(octets, 10) + prefix
}

// timeValue is a flag for a moment.
type timeValue struct{ t *time.Time }

func (v timeValue) Set(text string) (err error) {
	ago, err := time.ParseDuration(text)
	if days, ok := strings.CutSuffix(text, "d"); ok {
		var n uint64
		n, err = strconv.ParseUint(days, 10, 16)
		ago = time.Duration(n) * 24 * time.Hour
	}
	if err == nil {
		*v.t = time.Now().Add(-ago.Abs())
		return nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if *v.t, err = time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil {
			return nil
		}
	}
	return errors.New("write a span back from now, such as 90m or 7d, or a date, such as 2025-03-03T09:00")
}

func (timeValue) String() string { return "" }
func (timeValue) Type() string   { return "TIME" }
