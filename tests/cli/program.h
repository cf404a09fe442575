/* Runs the real scanweave-cli in the test's scratch folder. `words` are split as by a shell. */
#pragma once

#include "support/support.h"

#include <json-glib/json-glib.h>

/* Later runs are in this language, with decimal commas; for NULL, without a locale again. FALSE,
 * and the test is marked as skipped, if no locale can be made. */
gboolean sw_cli_speak(const char *language);

/* Its standard output and error are pipes. */
GSubprocess *sw_cli_start(const char *words);

/* Asserts the exit status. Returns standard output if that is 0, and else standard error. */
char *sw_cli_finish(GSubprocess *process, int status);

/* Asserts the exit status, and that what sw_cli_finish() returns holds `text`. */
void sw_cli_expect(const char *words, int status, const char *text);

/* Adds --json, asserts success and parses the result. */
JsonNode *sw_cli_json(const char *words);

/* A number from the JSON object of a call. */
double sw_cli_number(const char *words, const char *member);

/* Simulates street/scans and street/truth.tum. */
void sw_cli_write_street(double seconds);

/* Files in the scratch folder. */
void sw_cli_write(const char *name, const char *text);
GBytes *sw_cli_read(const char *name);
gboolean sw_cli_same_files(const char *a, const char *b);
gboolean sw_cli_exists(const char *name);
