package result

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
)

// Value is one field of a result: a number, a text, a list of names, or null.
// In JSON it is just that.
type Value struct {
	// Number, Text or List is set, or none of them for null.
	Number *float64
	Text   *string
	List   []string
}

// IsNull reports whether the field has no value.
func (v Value) IsNull() bool { return v.Number == nil && v.Text == nil && v.List == nil }

// String returns the value as an expectation would state it. A fraction has six digits.
func (v Value) String() string {
	switch {
	case v.Number != nil && *v.Number == float64(int64(*v.Number)):
		return strconv.FormatInt(int64(*v.Number), 10)
	case v.Number != nil:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(*v.Number, 'g', 6, 64), 64)
		if rounded == float64(int64(rounded)) {
			// "1" would not explain why `== 1` failed.
			rounded = *v.Number
		}
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	case v.Text != nil:
		return *v.Text
	case v.List != nil:
		return "[" + strings.Join(v.List, ", ") + "]"
	}
	return "null"
}

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) {
	switch {
	case v.Number != nil:
		return json.Marshal(v.Number)
	case v.Text != nil:
		return json.Marshal(v.Text)
	}
	return json.Marshal(v.List)
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(data []byte) error {
	*v = Value{}
	switch {
	case len(data) == 0:
		return errors.New("no value")
	case data[0] == '"':
		return json.Unmarshal(data, &v.Text)
	case data[0] == '[':
		return json.Unmarshal(data, &v.List)
	}
	return json.Unmarshal(data, &v.Number)
}
