package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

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
