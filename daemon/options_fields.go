package daemon

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A field ties an option's key to its place in one Options.
type field struct {
	OptionKey
	get func() string
	set func(string) error
}

// newField makes a field that stores only what parse accepts.
func newField[T any](key OptionKey, place *T, parse func(string) (T, error)) field {
	return field{
		OptionKey: key,
		get:       func() string { return fmt.Sprint(*place) },
		set: func(text string) error {
			value, err := parse(strings.TrimSpace(text))
			if err == nil {
				*place = value
			}
			return err
		},
	}
}

func protocolField(key string, place *Protocol, help string) field {
	return newField(OptionKey{Key: key, Kind: TextOption, Help: help}, place, ParseProtocol)
}

func booleanField(key string, place *bool, help string) field {
	return newField(OptionKey{Key: key, Kind: BooleanOption, Help: help}, place, func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "true", "on", "yes":
			return true, nil
		case "false", "off", "no":
			return false, nil
		}
		return false, fmt.Errorf("%q is not a switch; write true or false", text)
	})
}

func integerField(key string, place *int, least, most int, help string) field {
	return newField(OptionKey{Key: key, Kind: IntegerOption, Help: help, Min: least, Max: most}, place, func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", text, least, most)
		}
		return n, nil
	})
}

func choiceField[T ~string](key string, place *T, help string, choices ...T) field {
	var names []string
	for _, c := range choices {
		names = append(names, string(c))
	}
	return newField(OptionKey{Key: key, Kind: ChoiceOption, Help: help, Choices: names}, place, func(text string) (T, error) {
		if name := strings.ToLower(text); slices.Contains(names, name) {
			return T(name), nil
		}
		last := len(names) - 1
		return "", fmt.Errorf("%q is not a choice; write %s or %s", text, strings.Join(names[:last], ", "), names[last])
	})
}

func durationField(key string, place *time.Duration, least, most time.Duration, help string) field {
	return newField(OptionKey{Key: key, Kind: DurationOption, Help: help}, place, func(text string) (time.Duration, error) {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			return 0, fmt.Errorf("%q has no unit; write %sms or %ss", text, text, text)
		}
		d, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		if err != nil {
			return 0, fmt.Errorf("%q is not a time; write one like 500ms or 2s", text)
		}
		if d < least || d > most {
			return 0, fmt.Errorf("%q is out of range; write %v to %gs", text, least, most.Seconds())
		}
		return d, nil
	})
}

// orAuto lets a duration field take "auto", which it stores as 0.
func orAuto(f field, place *time.Duration) field {
	const auto = "auto"
	get, set := f.get, f.set
	f.Choices = []string{auto}
	f.get = func() string {
		if *place == 0 {
			return auto
		}
		return get()
	}
	f.set = func(text string) error {
		if strings.EqualFold(strings.TrimSpace(text), auto) {
			*place = 0
			return nil
		}
		if err := set(text); err != nil {
			return fmt.Errorf("%w, or auto", err)
		}
		return nil
	}
	return f
}

// percentField keeps a share to one part in a million, so that its text is exact.
func percentField(key string, place *float64, help string) field {
	f := newField(OptionKey{Key: key, Kind: PercentOption, Help: help}, place, func(text string) (float64, error) {
		number, isPercent := strings.CutSuffix(text, "%")
		percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		share := math.Round(percent*1e4) / 1e6
		if !isPercent || err != nil || !(share > 0 && share < 1) {
			return 0, fmt.Errorf("%q is not a share above 0%% and below 100%%; write one like 10%%", text)
		}
		return share, nil
	})
	f.get = func() string { return strconv.FormatFloat(math.Round(*place*1e6)/1e4, 'f', -1, 64) + "%" }
	return f
}
