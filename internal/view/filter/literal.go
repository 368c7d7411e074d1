package filter

import (
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"uplens/internal/view/field"
)

// constant is a literal that has been given a type.
type constant struct {
	field.Value
	network netip.Prefix // for an address
}

// orderOf compares v with the constant. An address in its network equals it.
func (c *constant) orderOf(t field.Type, v field.Value) int {
	if c.network.IsValid() {
		if address, _ := netip.AddrFromSlice(v.Bytes); c.network.Contains(address) {
			return 0
		}
	}
	return order(t, v, c.Value)
}

// constants reads a literal as the type of another operand: several, for a name that values share.
// With exact, a string must be one that the field can have.
func (p *parser) constants(of, o operand, exact bool) []constant {
	if !o.isLiteral() {
		p.fail(o.place, "a plain value is needed here")
	}
	if p.err != nil {
		return nil
	}
	text := o.literal.text
	c, err := parseLiteral(of.typ, o.literal)
	if f := of.field; f != nil && o.literal.kind != character {
		if named := f.ValuesNamed(text); len(named) > 0 {
			slices.Sort(named)
			list := make([]constant, len(named))
			for i, n := range named {
				list[i].Num = n
			}
			return list
		}
		err = refine(f, c, err, o.literal, exact)
	}
	if err != nil && looksLikeName(o.literal) && strings.Contains(text, ".") && of.typ != field.String {
		p.notAField(o)
	}
	if err != nil {
		p.fail(o.place, "%s %v", field.Excerpt(text), err)
	}
	return []constant{c}
}

// refine adds what a field knows of its values to the outcome of parsing one.
func refine(f *field.Field, c constant, err error, t token, exact bool) error {
	switch low, high := f.Range(); {
	case err != nil && f.Names != nil && (t.kind == quoted || looksLikeName(t)):
		return notAmong(f, t.text, slices.Sorted(maps.Values(f.Names)))
	case err != nil:
		return err
	case f.Type.Numeric() && (c.Num < low || c.Num > high):
		return fmt.Errorf("is outside the range of %s, %d to %d", f.Name, low, high)
	case exact && f.Words != nil && !slices.Contains(f.Words(), t.text):
		return notAmong(f, t.text, f.Words())
	}
	return nil
}

func notAmong(f *field.Field, text string, words []string) error {
	if near, ok := field.Nearest(text, words); ok {
		return fmt.Errorf("is no value of %s: did you mean %q?", f.Name, near)
	}
	return fmt.Errorf("is no value of %s: `uplens fields %s` lists them", f.Name, f.Name)
}

// typed makes a term of a literal, with the type of another operand.
func (p *parser) typed(of, o operand) operand {
	if !o.isLiteral() {
		return o
	}
	var values []field.Value
	for _, c := range p.constants(operand{typ: of.typ}, o, false) {
		values = append(values, c.Value)
	}
	return operand{place: o.place, typ: of.typ, term: func(*Filter) []field.Value { return values }}
}

// parseLiteral's error reads on from the literal.
func parseLiteral(t field.Type, l token) (c constant, err error) {
	switch {
	case t == field.IPv4 || t == field.IPv6:
		return parseNetwork(t, l.text)
	case t == field.Seconds:
		c.Num, err = parseSeconds(l.text)
	case t == field.Time:
		c.Num, err = parseTime(l.text)
	case t.Numeric() && l.kind == character:
		c.Num = int64(l.text[0])
	case t == field.Bool && (strings.EqualFold(l.text, "true") || strings.EqualFold(l.text, "false")):
		c.Num = int64(len("false") - len(l.text))
	case t.Numeric():
		if c.Num, err = strconv.ParseInt(l.text, 0, 64); err != nil {
			err = errors.New("is not a whole number")
		}
	case t == field.String || l.kind != word && t != field.Ether:
		c.Bytes = []byte(l.text)
	default:
		if c.Bytes, err = parseOctets(l.text); t == field.Ether && len(c.Bytes) != 6 {
			err = errors.New("is not a MAC address")
		}
	}
	return c, err
}

func parseNetwork(t field.Type, text string) (c constant, err error) {
	address, err := netip.ParseAddr(text)
	if c.network = netip.PrefixFrom(address, address.BitLen()); err != nil {
		c.network, err = netip.ParsePrefix(text)
	}
	if err != nil || c.network.Addr().Is4() != (t == field.IPv4) {
		return c, fmt.Errorf("is not an %v or network", t)
	}
	c.Bytes = c.network.Masked().Addr().AsSlice()
	return c, nil
}

// parseSeconds keeps every digit of a time since 1970, which a float would not.
func parseSeconds(text string) (int64, error) {
	if d, err := time.ParseDuration(text + "s"); err == nil && strings.Trim(text, "+-.0123456789") == "" {
		return int64(d), nil
	}
	if s, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(s) < math.MaxInt64/2e9 {
		return int64(math.Round(s * 1e9)), nil
	}
	return 0, errors.New("is not a number of seconds")
}

// parseTime reads a time as it is printed, or in ISO 8601. One without a zone is in UTC.
func parseTime(text string) (int64, error) {
	for _, date := range [...]string{"Jan _2, 2006 ", "2006-01-02 ", "2006-01-02T"} {
		for _, clock := range [...]string{"15:04:05", "15:04", "15", ""} {
			for _, zone := range [...]string{"", " UTC", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700"} {
				if t, err := time.Parse(strings.TrimSpace(date+clock)+zone, text); err == nil {
					return int64(t.Sub(time.Unix(0, 0))), nil // saturates, so a far year keeps its order
				}
			}
		}
	}
	return 0, errors.New(`is not a time, as in "2025-03-03 09:00:00.5" or "Mar 3, 2025 09:00:00 UTC"`)
}

// parseOctets reads 01:2f:ff, also with dots, dashes or nothing between them, and 0x2f.
func parseOctets(text string) (octets []byte, err error) {
	text = strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(text), "0x"), ":")
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ':' || r == '.' || r == '-' }) {
		if len(part) == 1 {
			part = "0" + part
		}
		if octets, err = hex.AppendDecode(octets, []byte(part)); err != nil {
			break
		}
	}
	if err != nil || len(octets) == 0 {
		return nil, errors.New(`is neither octets, as in 01:2f:ff, nor a string in double quotes`)
	}
	return octets, nil
}
