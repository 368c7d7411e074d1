package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"uplens/internal/analysis/options"
)

// keyFlags are read after the command line is, since pflag quotes a value that it refuses.
type keyFlags struct {
	srtp []string
	esp  string
}

func (f *keyFlags) add(fs *pflag.FlagSet) {
	fs.StringArrayVar(&f.srtp, "srtp-key", nil, "decrypt SRTP with `KEY[@SELECTOR]`, the inline value of a=crypto; keys in the captured SDP need no flag")
	fs.StringVar(&f.esp, "esp-keys", "", "decrypt ESP with the keys in Wireshark's esp_sa `FILE`")
}

// addTo returns the options with the keys.
func (f *keyFlags) addTo(a options.Analysis) (options.Analysis, error) {
	if err := a.AddKeys(f.srtp, f.esp); err != nil {
		return a, fmt.Errorf("--%w", err)
	}
	return a, nil
}
