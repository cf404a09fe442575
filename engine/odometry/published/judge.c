#include "odometry/published/judge.h"

#define FEWEST_INLIERS 15
#define WEAK_SPREAD 0.01

/* Of a usual grip. */
#define DOUBTFUL_SHARE 0.7
#define POOR_SHARE 0.5
#define LOST_SHARE 0.35
#define DOUBTFUL_HOLD 0.6
#define SLACK_HOLD 0.35

#define RECENT_RATE 0.2
#define SOUND_RATE 0.02

SwGrip sw_grip_of(SwFit fit)
{
    double share = fit.inliers < FEWEST_INLIERS ? 0 : (double)fit.inliers / fit.points;
    return (SwGrip){share, share * fit.spread};
}

static gboolean falls_short(SwGrip grip, SwGrip usual, double share, double weakest)
{
    return grip.share < share * usual.share || grip.weakest < weakest * usual.weakest;
}

/* The ground fits a wrong pose as well as the right one, so after a gap the weakest direction
 * counts too. Without a gap, it is far likelier that the sensor has turned to face a wall. */
gboolean sw_judge_doubts(const SwJudge *judge, SwFit fit, gboolean after_gap)
{
    return falls_short(sw_grip_of(fit), judge->recent, DOUBTFUL_SHARE,
                       after_gap ? DOUBTFUL_HOLD : 0);
}

gboolean sw_judge_sees_slack(const SwJudge *judge, SwFit fit)
{
    return falls_short(sw_grip_of(fit), judge->recent, 0, SLACK_HOLD);
}

static void follow(SwGrip *usual, SwGrip latest, double rate)
{
    rate = usual->share > 0 ? rate : 1;
    usual->share += rate * (latest.share - usual->share);
    usual->weakest += rate * (latest.weakest - usual->weakest);
}

/* A method that has slipped soon fits its own smeared map about as well as it did a moment ago. So
 * a scan is also held to the sound grip, which is slow to learn from weak scans. */
SwHealth sw_judge_rule(SwJudge *judge, SwFit fit)
{
    SwGrip grip = sw_grip_of(fit);
    SwHealth health = SW_HEALTH_GOOD;
    if (grip.share <= LOST_SHARE * judge->recent.share)
        health = SW_HEALTH_LOST;
    else if (fit.spread < WEAK_SPREAD || falls_short(grip, judge->recent, DOUBTFUL_SHARE, 0) ||
             falls_short(grip, judge->sound, DOUBTFUL_SHARE, SLACK_HOLD))
        health = SW_HEALTH_WEAK;
    judge->poor_scans = falls_short(grip, judge->sound, POOR_SHARE, 0) ? judge->poor_scans + 1 : 0;
    follow(&judge->recent, grip, RECENT_RATE);
    follow(&judge->sound, grip, health == SW_HEALTH_GOOD ? SOUND_RATE : SOUND_RATE / 4);
    return health;
}
