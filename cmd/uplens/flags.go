package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/report/config"
	"uplens/layers"
)

const maxWorkers = 256

const selectorHelp = `A SELECTOR is an address, a network, address:port, :port, :port-port or pt=N.`

// analysisFlags are the flags of every command that judges packets.
type analysisFlags struct {
	given   options.Analysis
	config  string
	workers int
}

func (f *analysisFlags) add(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.Var(scopedList(&f.given.Profiles, dissect.ParseProfile), "profile",
		"hold streams to profile `NAME[@SELECTOR]`: "+strings.Join(names(dissect.Profiles()), ", "))
	fs.Var(scopedList(&f.given.Formats, dissect.ParseFormat), "decode-as",
		"read payloads as `FORMAT[@SELECTOR]`, such as amr-be@pt=112")
	fs.Var(scopedList(&f.given.ModeSets, layers.ParseModeSet), "mode-set",
		"the negotiated AMR `MODES[@SELECTOR]`, such as 0,2,4,7@10.0.0.0/24")
	fs.Var(listValue[options.Selector]{&f.given.Transcoders, options.ParseSelector}, "transcoder",
		"hold the sender at `ADDRESS` to the mode rules of a transcoder")
	fs.StringVar(&f.config, "config", "", "read profiles, thresholds and waivers from a YAML `FILE`")
	fs.IntVar(&f.workers, "workers", 0, "judge on `N` cores (default all)")
	complete(cmd, "profile", names(dissect.Profiles()))
	complete(cmd, "decode-as", names(dissect.Formats()))
}

// load reads the config file, if there is one, and lays the flags over it. It may be called again.
func (f *analysisFlags) load() (*config.Config, error) {
	if f.workers < 0 || f.workers > maxWorkers {
		return nil, fmt.Errorf("--workers must be from 1 to %d", maxWorkers)
	}
	return config.LoadWith(f.config, f.given)
}

func (f *analysisFlags) engineOptions(cfg *config.Config) engine.Options {
	return engine.Options{Analysis: cfg.Analysis, Workers: f.workers}
}

// listValue is a flag that may be repeated.
type listValue[T any] struct {
	list  *[]T
	parse func(string) (T, error)
}

func scopedList[T any](list *[]options.Scoped[T], parse func(string) (T, error)) listValue[options.Scoped[T]] {
	return listValue[options.Scoped[T]]{list, config.Scoped(parse)}
}

func (v listValue[T]) Set(text string) error {
	value, err := v.parse(text)
	if err == nil {
		*v.list = append(*v.list, value)
	}
	return err
}

func (listValue[T]) String() string { return "" }
func (listValue[T]) Type() string   { return "stringArray" } // tells completion that it repeats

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
