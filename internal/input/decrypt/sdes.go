// Package decrypt opens SRTP and ESP with keys that the signalling or the user gave.
// Nothing here prints a key: errors name the fault and never quote the text.
package decrypt

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/srtp/v3"
)

// suite is a crypto suite of SDES (RFC 4568, RFC 6188, RFC 7714).
type suite struct {
	name      string
	profile   srtp.ProtectionProfile
	key, salt int // in octets
}

var suites = []*suite{
	{"AES_CM_128_HMAC_SHA1_80", srtp.ProtectionProfileAes128CmHmacSha1_80, 16, 14},
	{"AES_CM_128_HMAC_SHA1_32", srtp.ProtectionProfileAes128CmHmacSha1_32, 16, 14},
	{"AES_256_CM_HMAC_SHA1_80", srtp.ProtectionProfileAes256CmHmacSha1_80, 32, 14},
	{"AES_256_CM_HMAC_SHA1_32", srtp.ProtectionProfileAes256CmHmacSha1_32, 32, 14},
	{"AEAD_AES_128_GCM", srtp.ProtectionProfileAeadAes128Gcm, 16, 12},
	{"AEAD_AES_256_GCM", srtp.ProtectionProfileAeadAes256Gcm, 32, 12},
}

func suiteNamed(name string) *suite {
	name = strings.Replace(strings.ToUpper(name), "AES_CM_256", "AES_256_CM", 1) // as drafts spelt it
	if i := slices.IndexFunc(suites, func(s *suite) bool { return s.name == name }); i >= 0 {
		return suites[i]
	}
	return nil
}

// SRTPKey is a master key and salt, with the way in which they are used. It is comparable.
type SRTPKey struct {
	suite       *suite // nil for one that cannot be decrypted
	master, mki string
	// clear is UNENCRYPTED_SRTP: packets are only authenticated.
	clear bool
}

// String names the suite, and hides the key.
func (k SRTPKey) String() string {
	if !k.Supported() {
		return "a key of an unsupported suite"
	}
	return "a key of " + k.suite.name
}

// GoString hides the key from %#v.
func (k SRTPKey) GoString() string { return k.String() }

// Supported reports whether the key's suite can be decrypted.
func (k SRTPKey) Supported() bool { return k.suite != nil }

// maxKeysInLine bounds the keys of one attribute, which differ in their MKI.
const maxKeysInLine = 8

// ParseCrypto returns the keys in the value of an a=crypto attribute: TAG SUITE inline:KEY[;inline:KEY…] [PARAMETER…].
// It leaves out those that are malformed.
func ParseCrypto(value string) (keys []SRTPKey) {
	words := strings.Fields(value)
	if len(words) < 3 {
		return nil
	}
	s := suiteNamed(words[1])
	if s == nil || slices.Contains(words[3:], "UNAUTHENTICATED_SRTP") { // only a tag can show that a key is the right one
		return []SRTPKey{{}}
	}
	for inline := range strings.SplitSeq(words[2], ";") {
		k, err := parseInline(inline)
		if err == nil && len(k.master) == s.key+s.salt && len(keys) < maxKeysInLine {
			k.suite, k.clear = s, slices.Contains(words[3:], "UNENCRYPTED_SRTP")
			keys = append(keys, k)
		}
	}
	return keys
}

// ParseSRTPKey reads a key that a user gives: an inline value, or the whole attribute. A value
// alone names no suite, so there is a key for each suite of its length.
func ParseSRTPKey(text string) (keys []SRTPKey, err error) {
	words := strings.Fields(text)
	if named := slices.IndexFunc(words, func(w string) bool { return suiteNamed(w) != nil }); named >= 0 {
		if keys = ParseCrypto("1 " + strings.Join(words[named:], " ")); len(keys) == 0 {
			return nil, fmt.Errorf("no key of %s follows that name", suiteNamed(words[named]).name)
		}
		return keys, nil
	}
	if len(words) != 1 {
		return nil, errors.New("give the inline value of a=crypto, of a suite with AES-128 or AES-256 in counter mode or GCM")
	}
	k, err := parseInline(words[0])
	if err != nil {
		return nil, err
	}
	for _, k.suite = range suites {
		if len(k.master) == k.suite.key+k.suite.salt {
			keys = append(keys, k)
		}
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("it has %d octets, and key and salt together have 30 or 46, or with GCM 28 or 44", len(k.master))
	}
	return keys, nil
}

// parseInline reads [inline:]KEY[|LIFETIME][|MKI:LENGTH].
func parseInline(text string) (k SRTPKey, err error) {
	const method = "inline:"
	if len(text) >= len(method) && strings.EqualFold(text[:len(method)], method) {
		text = text[len(method):]
	}
	parts := strings.Split(text, "|")
	master, err := hex.DecodeString(strings.TrimPrefix(parts[0], "0x")) // as logs give it
	if isKey := func(s *suite) bool { return len(master) == s.key+s.salt }; err != nil || !slices.ContainsFunc(suites, isKey) {
		master, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(parts[0], "="))
	}
	if err != nil {
		return k, errors.New("it is not base64, as the inline value of a=crypto is")
	}
	k.master = string(master)
	if value, length, hasMKI := strings.Cut(parts[len(parts)-1], ":"); hasMKI {
		const maxMKI = 128
		id, errID := strconv.ParseUint(value, 10, 64)
		size, errSize := strconv.Atoi(length)
		if errID != nil || errSize != nil || size < 1 || size > maxMKI {
			return k, errors.New("its MKI is not VALUE:LENGTH")
		}
		padded := binary.BigEndian.AppendUint64(make([]byte, size), id)
		k.mki = string(padded[len(padded)-size:])
	}
	return k, nil
}
