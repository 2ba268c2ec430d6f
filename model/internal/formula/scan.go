package formula

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	nameToken
	numberToken
	signToken
)

type token struct {
	kind tokenKind
	text string
}

var numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

func numberLength(text string) int { return len(numberPattern.FindString(text)) }

// scan splits text into tokens, the last of which is the end.
func scan(text string) ([]token, error) {
	var tokens []token
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		next, length, err := firstToken(text)
		if err != nil {
			return nil, err
		}
		tokens, text = append(tokens, next), text[length:]
	}
	return append(tokens, token{}), nil
}

func firstToken(text string) (first token, length int, err error) {
	if n := numberLength(text); n > 0 {
		return token{numberToken, text[:n]}, n, nil
	}
	if n := nameLength(text); n > 0 {
		return token{nameToken, text[:n]}, n, nil
	}
	if text[0] == '`' {
		return quotedName(text)
	}
	if strings.ContainsRune("+-*/:^()~", rune(text[0])) {
		return token{signToken, text[:1]}, 1, nil
	}
	for _, sign := range logicalSigns {
		if strings.HasPrefix(text, sign) {
			return token{signToken, sign}, len(sign), nil
		}
	}
	if text[0] == '=' {
		return token{}, 0, errors.New("a test of equality is written I(grade == 2); a name that holds = needs backquotes round it")
	}
	if text[0] == '"' || text[0] == '\'' {
		return token{}, 0, errors.New("terms hold no quoted text: a column of text is a factor as it is, and a name with spaces needs backquotes round it")
	}
	if text[0] == ',' {
		return token{}, 0, errors.New("terms are joined by +, not by a comma, and a function takes one argument")
	}
	r, _ := utf8.DecodeRuneInString(text)
	return token{}, 0, fmt.Errorf("%q has no meaning in a formula; put backquotes round a name that holds it", r)
}

func quotedName(text string) (token, int, error) {
	var name []byte
	for i := 1; i < len(text); i++ {
		if text[i] == '`' {
			return token{nameToken, string(name)}, i + 1, nil
		}
		if text[i] == '\\' && i+1 < len(text) && (text[i+1] == '`' || text[i+1] == '\\') {
			i++
		}
		name = append(name, text[i])
	}
	return token{}, 0, errors.New("a backquote is never closed; add ` after the name")
}
