/* Finds the sensors behind the cloud messages at the start of a bag, and the streams they make. */
#pragma once

#include "input/source.h"
#include "input/streams/cloud-offer.h"
#include "input/streams/rigs.h"

typedef struct SwCloudSurvey SwCloudSurvey;

/* All is borrowed. */
SwCloudSurvey *sw_cloud_survey_new(const SwSettings *settings, const SwBag *bag);
void sw_cloud_survey_free(SwCloudSurvey *survey);

/* `place` counts the feed's messages. TRUE if the cloud may be of the stream that was asked for. */
gboolean sw_cloud_survey_add(SwCloudSurvey *survey, const SwMessage *cloud, guint64 place,
                             double progress);
void sw_cloud_survey_add_transforms(SwCloudSurvey *survey, const SwMessage *transforms);

/* Whether a sensor or a transform that belongs to a rig may yet come. */
gboolean sw_cloud_survey_is_waiting(const SwCloudSurvey *survey);

/* Of SwCloudOffer: each sensor alone, and then the rigs, the largest first. The caller frees it. */
GPtrArray *sw_cloud_survey_list(const SwCloudSurvey *survey);
