package coltype

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	// maxDigits bounds each side of the point. It is PostgreSQL's bound on a fraction.
	maxDigits = 16383
	// maxExponent keeps a few bytes from growing into thousands of digits.
	maxExponent = 1000
)

var numberSyntax = regexp.MustCompile(`^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$`)

// parseDecimal writes a number out in plain digits, without going through a
// float. Zeros that end the fraction are kept, since numeric keeps them.
func parseDecimal(text string) (string, *Problem) {
	match := numberSyntax.FindStringSubmatch(text)
	if match == nil || match[2]+match[3] == "" {
		return "", wrongType
	}
	digits := match[2] + match[3]
	exponent, err := strconv.ParseInt(cmp.Or(match[4], "0"), 10, 16)
	point := len(match[2]) + int(exponent)
	if err != nil || max(exponent, -exponent) > maxExponent || point > maxDigits || len(digits)-point > maxDigits {
		return "", unstorable("has too many digits")
	}
	digits = strings.Repeat("0", max(-point, 0)) + digits + strings.Repeat("0", max(point-len(digits), 0))
	point = max(point, 0)

	value := cmp.Or(strings.TrimLeft(digits[:point], "0"), "0")
	if point < len(digits) {
		value += "." + digits[point:]
	}
	if match[1] == "-" && strings.Trim(digits, "0") != "" {
		value = "-" + value
	}
	return value, nil
}

// significant splits a canonical decimal, dropping zeros that carry no value.
func significant(value string) (negative bool, whole, fraction string) {
	value, negative = strings.CutPrefix(value, "-")
	whole, fraction, _ = strings.Cut(value, ".")
	return negative, strings.TrimLeft(whole, "0"), strings.TrimRight(fraction, "0")
}

func compareNumbers(a, b string) int {
	aNegative, aWhole, aFraction := significant(a)
	bNegative, bWhole, bFraction := significant(b)
	order := 1
	if aNegative == bNegative {
		order = cmp.Or(cmp.Compare(len(aWhole), len(bWhole)), cmp.Compare(aWhole, bWhole), cmp.Compare(aFraction, bFraction))
	}
	if aNegative {
		return -order
	}
	return order
}

func parseInt(text string) (string, *Problem) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return strconv.FormatInt(n, 10), nil
	}
	value, problem := parseDecimal(text)
	if problem != nil {
		return "", problem
	}
	whole, fraction, _ := strings.Cut(value, ".")
	if strings.Trim(fraction, "0") != "" {
		return "", &Problem{Code: "integer", Reason: "must be a whole number"}
	}
	return whole, fitInt(whole, 64)
}

func parseFloat(text string) (string, *Problem) {
	match := numberSyntax.FindStringSubmatch(text)
	switch f, err := strconv.ParseFloat(text, 64); {
	case match == nil || err != nil:
		return "", wrongType
	case f != 0:
		return strconv.FormatFloat(f, 'f', -1, 64), nil
	case strings.Trim(match[2]+match[3], "0") != "":
		return "", unstorable("is too close to zero to store")
	default:
		return "0", nil
	}
}

func fitReal(value string) *Problem {
	switch f, err := strconv.ParseFloat(value, 32); {
	case err != nil:
		return unstorable("is too large to store")
	case f == 0 && value != "0":
		return unstorable("is too close to zero to store")
	default:
		return nil
	}
}

// Below is the problem of a value under its lower bound.
func Below(bound string) *Problem {
	return &Problem{Code: "min", Reason: "must be at least " + bound, Bound: bound}
}

// Above is the problem of a value over its upper bound.
func Above(bound string) *Problem {
	return &Problem{Code: "max", Reason: "must be at most " + bound, Bound: bound}
}

func fitInt(value string, bits int) *Problem {
	if _, err := strconv.ParseInt(value, 10, bits); err == nil {
		return nil
	}
	largest := int64(math.MaxInt64) >> (64 - bits)
	if value[0] == '-' {
		return Below(strconv.FormatInt(-largest-1, 10))
	}
	return Above(strconv.FormatInt(largest, 10))
}

func fitDecimal(value string, precision, scale int) *Problem {
	negative, whole, fraction := significant(value)
	if len(fraction) > scale {
		return &Problem{Code: "scale", Reason: fmt.Sprintf("must have at most %d decimal places", scale)}
	}
	room := max(precision-scale, 0)
	if len(whole) <= room {
		return nil
	}
	largest := strings.TrimSuffix(cmp.Or(strings.Repeat("9", room), "0")+"."+strings.Repeat("9", scale), ".")
	if negative {
		return Below("-" + largest)
	}
	return Above(largest)
}
