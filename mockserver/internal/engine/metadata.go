package engine

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/govukpay/govukpay/internal/wire"
)

// Metadata is a flat JSON object with its keys sorted, or empty for none. Kept
// as text it is small, immutable and comparable, and numbers keep their digits.
type Metadata string

const (
	maxMetadataPairs       = 15
	maxMetadataKeyLength   = 30
	maxMetadataValueLength = 100
)

// ParseMetadata checks a JSON value against the service's limits. A refusal's
// message lists every limit broken, in the service's words.
func ParseMetadata(raw []byte) (Metadata, error) {
	var pairs map[string]json.RawMessage
	if err := json.Unmarshal(raw, &pairs); err != nil {
		return "", refuse(Invalid, "Must be an object of JSON key-value pairs")
	}
	if pairs == nil {
		return "", refuse(Invalid, "Value must not be null")
	}

	var faults []string
	check := func(ok bool, fault string) {
		if !ok && !slices.Contains(faults, fault) {
			faults = append(faults, fault)
		}
	}
	check(len(pairs) <= maxMetadataPairs, "Cannot have more than 15 key-value pairs")
	seen := make(map[string]bool, len(pairs))
	for key, value := range pairs {
		check(key != "" && Length(key) <= maxMetadataKeyLength, "Keys must be between 1 and 30 characters long")
		check(!seen[strings.ToLower(key)], "Must have case insensitive unique keys")
		seen[strings.ToLower(key)] = true

		text := string(value)
		switch value[0] {
		case 'n':
			check(false, "Must not have null values")
		case '{', '[':
			check(false, "Values must be of type String, Boolean or Number")
			continue
		case '"':
			_ = json.Unmarshal(value, &text)   // it has just parsed as a string
			pairs[key], _ = wire.Marshal(text) // so that two spellings of one string compare equal
		}
		check(Length(text) <= maxMetadataValueLength, "Values must be no greater than 100 characters long")
	}
	if len(faults) > 0 {
		slices.Sort(faults)
		return "", refuse(Invalid, "%s", strings.Join(faults, ". "))
	}
	if len(pairs) == 0 {
		return "", nil
	}
	sorted, err := wire.Marshal(pairs)
	return Metadata(sorted), err
}
