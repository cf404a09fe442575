/* Finds the error that the beams of each recording's sensor share. */
#pragma once

#include "refinement/pieces.h"

/* Sets the correction of every keyframe, by id. It is made in each recording whose surfaces show
 * the error clearly. */
gboolean sw_calibrate_beams(const SwRefinementJob *job, SwStage stage, const SwRuns *runs,
                            SwCorrection *corrections, GError **error);
