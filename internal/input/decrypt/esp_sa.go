package decrypt

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"crypto/des"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"encoding/csv"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"uplens/internal/sys/textfile"
)

const maxKeyFile = 16 << 20

// ReadAssociations reads Wireshark's esp_sa file.
func ReadAssociations(path string) (*Associations, error) {
	text, err := textfile.Read(path, maxKeyFile)
	if err != nil {
		return nil, err
	}
	return ParseAssociations(path, string(text))
}

// ParseAssociations reads the text of an esp_sa file. An error gives the file's name and the line.
func ParseAssociations(name, text string) (*Associations, error) {
	t := &Associations{bySPI: map[uint32][]*Association{}}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		if line = strings.TrimSpace(line); strings.Trim(line, `,;" `) == "" || line[0] == '#' {
			continue
		}
		if err := t.add(line); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, i+1, err)
		}
	}
	if len(t.bySPI)+len(t.anySPI) == 0 {
		return nil, fmt.Errorf("%s holds no association", name)
	}
	return t, nil
}

// The fields of a line. Later releases of Wireshark write the last two.
const (
	fieldProtocol = iota
	fieldSource
	fieldDestination
	fieldSPI
	fieldEncryption
	fieldEncryptionKey
	fieldAuthentication
	fieldAuthenticationKey
	fieldSequenceBits
	fieldSequenceHigh
	fieldCount
)

func splitFields(line string) (fields [fieldCount]string, err error) {
	r := csv.NewReader(strings.NewReader(line))
	r.TrimLeadingSpace = true
	record, err := r.Read()
	for len(record) > fieldSequenceBits && record[len(record)-1] == "" {
		record = record[:len(record)-1]
	}
	if err != nil || len(record) != fieldSequenceBits && len(record) != fieldCount {
		return fields, errors.New("want 8 quoted fields with commas between them: protocol, source, destination, SPI, encryption, its key, authentication, its key")
	}
	for i := range record {
		fields[i] = strings.TrimSpace(record[i])
	}
	return fields, nil
}

func (t *Associations) add(line string) error {
	f, err := splitFields(line)
	if err != nil {
		return err
	}
	if p := strings.ToLower(f[fieldProtocol]); p != "ipv4" && p != "ipv6" && p != "any" {
		return errors.New("the protocol is not IPv4, IPv6 or Any")
	}
	a := new(Association)
	var srcOK, dstOK bool
	a.src, srcOK = parseHosts(f[fieldSource])
	a.dst, dstOK = parseHosts(f[fieldDestination])
	if !srcOK || !dstOK {
		return errors.New("the source or the destination is not an address, a network or *")
	}
	if f[fieldSequenceBits] == "64-bit" {
		high, err := strconv.ParseUint(f[fieldSequenceHigh], 0, 32)
		if err != nil {
			return errors.New("the high bits of the sequence number are not a number of 32 bits")
		}
		a.high = binary.BigEndian.AppendUint32(nil, uint32(high))
	}
	if err := cmp.Or(a.setAuthentication(f[fieldAuthentication], f[fieldAuthenticationKey]), a.setEncryption(f[fieldEncryption], f[fieldEncryptionKey])); err != nil {
		return err
	}
	if f[fieldSPI] == "*" {
		t.anySPI = append(t.anySPI, a)
		return nil
	}
	spi, err := strconv.ParseUint(f[fieldSPI], 0, 32)
	if err != nil {
		return errors.New("the SPI is not * or a number of 32 bits, such as 0x00001001")
	}
	t.bySPI[uint32(spi)] = append(t.bySPI[uint32(spi)], a)
	return nil
}

// parseHosts reads an address, a network, *, or an IPv4 address with * for some octets.
func parseHosts(text string) (hosts, bool) {
	if text == "*" || text == "" {
		return hosts{}, true
	}
	if network, err := netip.ParsePrefix(text); err == nil {
		return hostsOf(network), true
	}
	addr, err := netip.ParseAddr(strings.ReplaceAll(text, "*", "0"))
	if err != nil {
		return hosts{}, false
	}
	h, open := hostsOf(netip.PrefixFrom(addr, addr.BitLen())), 0
	for i, octet := range strings.Split(text, ".") {
		if octet == "*" && addr.Is4() {
			h.mask[i] = 0
			open++
		}
	}
	return h, open == strings.Count(text, "*")
}

var escapedOctet = regexp.MustCompile(`\\x[0-9a-fA-F]{2}`)

// parseKey reads hexadecimal after 0x. Any other text is itself the key, as it is to Wireshark.
func parseKey(text, of string) ([]byte, error) {
	digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x")
	if !isHex {
		return escapedOctet.ReplaceAllFunc([]byte(text), func(escape []byte) []byte {
			octet, _ := hex.DecodeString(string(escape[2:])) // the pattern has checked it
			return octet
		}), nil
	}
	key, err := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits)
	if err != nil {
		return nil, fmt.Errorf("the %s key has a character after 0x that is not hexadecimal", of)
	}
	return key, nil
}

// algorithm returns a name without its reference, such as [RFC3602].
func algorithm(name string) string {
	name, _, _ = strings.Cut(name, "[")
	return strings.ToUpper(strings.TrimSpace(name))
}

var authentications = map[string]struct {
	hash func() hash.Hash
	bits int
}{
	"NULL": {}, "HMAC-MD5-96": {md5.New, 96}, "HMAC-SHA-1-96": {sha1.New, 96},
	"HMAC-SHA-256-96": {sha256.New, 96}, "HMAC-SHA-256-128": {sha256.New, 128},
	"HMAC-SHA-384-192": {sha512.New384, 192}, "HMAC-SHA-512-256": {sha512.New, 256},
	"ANY 64 BIT AUTHENTICATION": {nil, 64}, "ANY 96 BIT AUTHENTICATION": {nil, 96}, "ANY 128 BIT AUTHENTICATION": {nil, 128},
	"ANY 192 BIT AUTHENTICATION": {nil, 192}, "ANY 256 BIT AUTHENTICATION": {nil, 256},
}

func (a *Association) setAuthentication(name, keyText string) (err error) {
	known, ok := authentications[algorithm(name)]
	if !ok {
		return errors.New(`the authentication is not NULL, HMAC-MD5-96, HMAC-SHA-1-96, one of HMAC-SHA-2, or such as "ANY 96 bit authentication"`)
	}
	a.icv = known.bits / 8
	a.authKey, err = parseKey(keyText, "authentication")
	if len(a.authKey) > 0 {
		a.hash = known.hash
	}
	return err
}

var encryptions = map[string]struct {
	mode          mode
	cipher        func([]byte) (cipher.Block, error)
	iv, salt, icv int
	keySizes      string
}{
	"NULL":                      {},
	"DES-CBC":                   {modeCBC, des.NewCipher, 8, 0, 0, "8"},
	"TRIPLEDES-CBC":             {modeCBC, des.NewTripleDESCipher, 8, 0, 0, "24"},
	"AES-CBC":                   {modeCBC, aes.NewCipher, 16, 0, 0, "16, 24 or 32"},
	"AES-CTR":                   {modeCTR, aes.NewCipher, 8, 4, 0, "20, 28 or 36"},
	"AES-GCM":                   {modeGCM, aes.NewCipher, 8, 4, 16, "20, 28 or 36"},
	"AES-GCM WITH 12 OCTET ICV": {modeGCM, aes.NewCipher, 8, 4, 12, "20, 28 or 36"},
	"AES-GCM WITH 16 OCTET ICV": {modeGCM, aes.NewCipher, 8, 4, 16, "20, 28 or 36"},
}

// setEncryption follows setAuthentication, since GCM has a check value of its own.
func (a *Association) setEncryption(name, keyText string) error {
	known, ok := encryptions[algorithm(name)]
	if !ok {
		return errors.New("the encryption is not NULL, AES-CBC, AES-CTR, AES-GCM with 12 or 16 octet ICV, TripleDES-CBC or DES-CBC")
	}
	a.mode, a.iv = known.mode, known.iv
	if a.mode == modeNull {
		return nil
	}
	key, err := parseKey(keyText, "encryption")
	if err != nil {
		return err
	}
	size := max(len(key)-known.salt, 0)
	if a.block, err = known.cipher(key[:size]); err != nil {
		return fmt.Errorf("the encryption key has %d octets, and %s takes %s; hexadecimal begins with 0x", len(key), algorithm(name), known.keySizes)
	}
	a.salt = key[size:]
	if a.mode == modeGCM {
		a.icv = known.icv
		a.aead, err = cipher.NewGCMWithTagSize(a.block, a.icv)
	}
	return err
}
