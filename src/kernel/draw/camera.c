#include "kernel/draw/camera.h"

#define MARGIN 150       /* room for a marker at the very edge */
#define CAPTION_ROOM 130 /* more at the foot */

static Box3 extend(const Camera *camera, Box3 box, const Geometry *geometry)
{
    arena_poll(geometry->arena);
    for (int32_t i = 0; i < geometry->points.count; i++)
        box = box3_with(box, camera_project(camera, geometry->points.items[i]));
    return box;
}

Camera camera_aim(const Scene *scene, double azimuth, double elevation)
{
    Camera camera = {
        .right = {-sin(azimuth), cos(azimuth), 0},
        .toward = {cos(azimuth) * cos(elevation), sin(azimuth) * cos(elevation), sin(elevation)},
        .scale = 1};

    camera.down = vec3_cross(camera.right, camera.toward);

    Box3 box = extend(&camera, box3_empty(), scene->parcel.geometry);

    box = extend(&camera, box, scene->other.geometry);
    box = extend(&camera, box, scene->highlight.geometry);
    if (box.min.x > box.max.x)
        return camera;

    /* A scene can be one point, or a line seen from its end. */
    const Vec3 size = box3_size(box3_grow(box, 1e-4)), centre = box3_centre(box);

    camera.scale = lesser((PAGE_WIDTH - 2 * MARGIN) / size.x,
                          (PAGE_HEIGHT - CAPTION_ROOM - 2 * MARGIN) / size.y);
    camera.offset = (Vec2){PAGE_WIDTH / 2.0 - centre.x * camera.scale,
                           (PAGE_HEIGHT - CAPTION_ROOM) / 2.0 - centre.y * camera.scale};
    return camera;
}
