package options

import (
	"errors"
	"fmt"
	"strings"

	"uplens/internal/input/decrypt"
)

// AddKeys takes the values of the flags srtp-key and esp-keys; the path may be empty. An error never quotes a key.
func (a *Analysis) AddKeys(srtp []string, espPath string) (err error) {
	for i, text := range srtp {
		if err := a.addSRTPKey(text); err != nil {
			return fmt.Errorf("srtp-key, value %d: %w", i+1, err)
		}
	}
	if espPath == "" {
		return nil
	}
	if a.ESPKeys, err = decrypt.ReadAssociations(espPath); err != nil {
		return fmt.Errorf("esp-keys: %w", err)
	}
	return nil
}

func (a *Analysis) addSRTPKey(text string) (err error) {
	var selector Selector
	value, scope, scoped := strings.Cut(text, "@")
	if scoped {
		if selector, err = ParseSelector(scope); err != nil {
			return errors.New("what follows @ is not an address, a network, address:port, :port, :port-port or pt=N")
		}
	}
	keys, err := decrypt.ParseSRTPKey(value)
	for _, k := range keys {
		a.SRTPKeys = append(a.SRTPKeys, Scoped[decrypt.SRTPKey]{k, selector})
	}
	return err
}
