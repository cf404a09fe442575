/* Finds the IMUs at the start of a feed, and where they are mounted. */
#pragma once

#include "input/imu/preference.h"

typedef struct SwImuSurvey SwImuSurvey;

SwImuSurvey *sw_imu_survey_new(void);
void sw_imu_survey_free(SwImuSurvey *survey);

/* Takes any message of a feed but a cloud. */
void sw_imu_survey_add(SwImuSurvey *survey, const SwMessage *message);

/* Tells it that a LiDAR's message came next, and when that was recorded. */
void sw_imu_survey_add_lidar(SwImuSurvey *survey, gint64 recorded);

/* Where the feed goes on: adds the topics that the bag lists, and that have had no message yet.
 * `is_unsorted` says that the bag does not hold its messages in the order of their times. */
void sw_imu_survey_add_listed(SwImuSurvey *survey, const SwChannels *channels,
                              gboolean is_unsorted);

/* Of SwImuOffer, the preferred one first. The caller frees it. */
GPtrArray *sw_imu_survey_list(SwImuSurvey *survey, const SwImuCarrier *lidar);
