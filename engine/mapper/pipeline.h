/* One run over a recording: reader -> tracker -> back end.
 *
 * Each stage takes its input in order and passes progress and warnings along with it, so three
 * threads and one write the same project. */
#pragma once

#include "input/recording.h"
#include "mapper/back-end.h"
#include "mapper/control.h"

typedef struct SwPipeline SwPipeline;

/* Fails unless the recording opens and has a scan that can be used. */
SwPipeline *sw_pipeline_new(const char *recording_path, const SwSettings *settings, GError **error);
void sw_pipeline_free(SwPipeline *pipeline);

/* Call it before the run. */
const SwRecordingInfo *sw_pipeline_get_info(const SwPipeline *pipeline);

/* Returns when the recording ends, `control` says stop, or something fails. Call it once.
 *
 * Only the end of the recording completes the last keyframe. After a stop or a failure the project
 * therefore holds the first keyframes of an unbroken run, and a later run can add the rest. */
gboolean sw_pipeline_run(SwPipeline *pipeline, SwBackEnd *back_end, SwControl *control,
                         GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPipeline, sw_pipeline_free)
