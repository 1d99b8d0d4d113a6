/* A parallel projection from the scene to the page. */
#ifndef CADVAL_DRAW_CAMERA_H
#define CADVAL_DRAW_CAMERA_H

#include "kernel/draw/scene.h"

/* The page's own units are fine enough for whole numbers to do. */
#define PAGE_WIDTH 3200
#define PAGE_HEIGHT 2400

typedef struct Camera {
    Vec3 right, down, toward; /* of unit length; the last points at the viewer */
    double scale;
    Vec2 offset;
} Camera;

/*
 * Frames the whole scene. The viewer stands `azimuth` anticlockwise from east and `elevation` above
 * the horizon, in radians.
 */
Camera camera_aim(const Scene *scene, double azimuth, double elevation);

/* A place on the page. Its z, in the same units, rises towards the viewer. */
static inline Vec3 camera_project(const Camera *camera, Vec3 point)
{
    return (Vec3){vec3_dot(point, camera->right) * camera->scale + camera->offset.x,
                  vec3_dot(point, camera->down) * camera->scale + camera->offset.y,
                  vec3_dot(point, camera->toward) * camera->scale};
}

#endif
