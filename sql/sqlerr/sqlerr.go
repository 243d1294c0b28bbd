// Package sqlerr is the error that a client sees: a message with PostgreSQL's SQLSTATE.
// An error gets its code where its meaning is known; other layers wrap it with %w.
//
// It is part of the engine's inside, not of the offered Go API.
package sqlerr

import (
	"errors"
	"fmt"
)

// Error holds the fields of an ErrorResponse or a NoticeResponse.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	Where   string // what was going on, such as the line of a COPY
	// Position is the 1-based byte offset of the fault in the query text, or 0.
	Position int

	// The object at fault, for constraint violations.
	Schema, Table, Column, Constraint string
	// Routine is set only where drivers act on PostgreSQL's routine name.
	Routine string

	cause error
}

// New formats a message as fmt.Errorf does, %w included.
func New(code Code, format string, args ...any) *Error {
	err := fmt.Errorf(format, args...)
	return &Error{Code: code, Message: err.Error(), cause: errors.Unwrap(err)}
}

// Unsupported reports SQL that ebresdb lacks, by the name of the feature.
func Unsupported(format string, args ...any) *Error {
	return New(FeatureNotSupported, "%s is not supported", fmt.Sprintf(format, args...))
}

func (e *Error) Error() string { return e.Message }
func (e *Error) Unwrap() error { return e.cause }

// WithDetail sets the detail and returns e.
func (e *Error) WithDetail(format string, args ...any) *Error {
	e.Detail = fmt.Sprintf(format, args...)
	return e
}

// WithHint sets the hint and returns e.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// From returns the Error in err's chain. Any other error becomes an internal one.
func From(err error) *Error {
	var known *Error
	if errors.As(err, &known) {
		return known
	}
	return &Error{Code: InternalError, Message: err.Error(), cause: err}
}

// Is reports whether err carries the code.
func Is(err error, code Code) bool { return err != nil && From(err).Code == code }
